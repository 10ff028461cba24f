// Package e2e holds the scenarios that drive the whole product over HTTP. Most
// run twice: on bbolt, and on an emulator's DynamoDB, Streams, SQS and SES.
package e2e
