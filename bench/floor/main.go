// Command floor is the least that a Lambda function with a table can do: it
// ignores its event and makes one GetItem call.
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

type answer struct {
	Status int `json:"statusCode"`
}

func main() {
	cfg, err := config.LoadDefaultConfig(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	client := dynamodb.NewFromConfig(cfg)
	input := dynamodb.GetItemInput{TableName: new("state"), ConsistentRead: new(true), Key: map[string]types.AttributeValue{
		"pk": &types.AttributeValueMemberS{Value: os.Getenv("FLOOR_PK")},
		"sk": &types.AttributeValueMemberS{Value: os.Getenv("FLOOR_SK")},
	}}
	lambda.Start(func(ctx context.Context) (answer, error) {
		_, err := client.GetItem(ctx, &input)
		return answer{200}, err
	})
}
