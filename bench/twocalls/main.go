// Command twocalls is the floor with a second call: it puts back the item that it got.
package main

import (
	"context"
	"log"
	"os"

	"github.com/aws/aws-lambda-go/lambda"
	"github.com/aws/aws-sdk-go-v2/config"
	"github.com/aws/aws-sdk-go-v2/service/dynamodb"
	"github.com/aws/aws-sdk-go-v2/service/dynamodb/types"
)

func main() {
	cfg, err := config.LoadDefaultConfig(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	client, key := dynamodb.NewFromConfig(cfg), map[string]types.AttributeValue{}
	for name, setting := range map[string]string{"pk": "FLOOR_PK", "sk": "FLOOR_SK"} {
		key[name] = &types.AttributeValueMemberS{Value: os.Getenv(setting)}
	}
	lambda.Start(func(ctx context.Context) (map[string]int, error) {
		got, err := client.GetItem(ctx, &dynamodb.GetItemInput{TableName: new("state"), ConsistentRead: new(true), Key: key})
		if err == nil {
			_, err = client.PutItem(ctx, &dynamodb.PutItemInput{TableName: new("state"), Item: got.Item})
		}
		return map[string]int{"statusCode": 200}, err
	})
}
