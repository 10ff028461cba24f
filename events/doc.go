// Package events holds a sample event for every function and trigger. Its tests
// run each one through the function's real binary.
package events
