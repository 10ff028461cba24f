// Package manager reads secrets from AWS Secrets Manager.
package manager

import (
	"context"
	"time"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/service/secretsmanager"

	"sessionguard/shared/secret"
)

// Ring returns the keys of the secret with this ARN or name.
func Ring(cfg aws.Config, id string) *secret.Ring {
	client := secretsmanager.NewFromConfig(cfg)
	return secret.NewRing(id, func(ctx context.Context) (string, error) {
		ctx, cancel := context.WithTimeout(ctx, 5*time.Second)
		defer cancel()
		out, err := client.GetSecretValue(ctx, &secretsmanager.GetSecretValueInput{SecretId: &id})
		if err != nil {
			return "", err
		}
		return aws.ToString(out.SecretString), nil
	})
}
