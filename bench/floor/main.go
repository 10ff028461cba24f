// Command floor is the least that a Lambda function behind the API can do with a table. It
// decodes its event and gets one item, and with FLOOR_WRITES set it puts that item back.
// FLOOR_SIGNED, a P-256 key followed by its signature of a zero hash, makes it check that signature first.
package main

import (
	"context"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"log"
	"net/http"
	"os"

	"github.com/aws/aws-lambda-go/events"
	"github.com/aws/aws-lambda-go/lambda"
	"github.com/aws/aws-sdk-go-v2/config"
	"github.com/aws/aws-sdk-go-v2/service/dynamodb"
	"github.com/aws/aws-sdk-go-v2/service/dynamodb/types"
)

const keyBytes = 65

func main() {
	cfg, err := config.LoadDefaultConfig(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	signed, err := hex.DecodeString(os.Getenv("FLOOR_SIGNED"))
	if err != nil {
		log.Fatal(err)
	}
	client, writes := dynamodb.NewFromConfig(cfg), os.Getenv("FLOOR_WRITES") != ""
	input := dynamodb.GetItemInput{TableName: new("state"), ConsistentRead: new(true), Key: map[string]types.AttributeValue{
		"pk": &types.AttributeValueMemberS{Value: os.Getenv("FLOOR_PK")},
		"sk": &types.AttributeValueMemberS{Value: os.Getenv("FLOOR_SK")},
	}}
	lambda.Start(func(ctx context.Context, _ events.APIGatewayV2HTTPRequest) (events.APIGatewayV2HTTPResponse, error) {
		if len(signed) > 0 {
			key, err := ecdsa.ParseUncompressedPublicKey(elliptic.P256(), signed[:keyBytes])
			if err != nil || !ecdsa.VerifyASN1(key, make([]byte, sha256.Size), signed[keyBytes:]) {
				return events.APIGatewayV2HTTPResponse{}, errors.New("FLOOR_SIGNED does not verify")
			}
		}
		got, err := client.GetItem(ctx, &input)
		if err == nil && writes {
			_, err = client.PutItem(ctx, &dynamodb.PutItemInput{TableName: input.TableName, Item: got.Item})
		}
		return events.APIGatewayV2HTTPResponse{StatusCode: http.StatusOK}, err
	})
}
