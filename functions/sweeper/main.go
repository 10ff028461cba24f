// Command sweeper records sessions that lapsed unseen, and restarts stalled jobs.
package main

import (
	"context"

	"github.com/aws/aws-lambda-go/events"

	"sessionguard/shared/deployed"
	"sessionguard/shared/manifest"
	"sessionguard/shared/queue/sqs"
	"sessionguard/shared/sweep"
)

func main() {
	env := deployed.Load()
	sweeper := sweep.New(env.Deps, sqs.New(env.AWS, deployed.Setting(manifest.JobQueue.Env())))
	deployed.Start(func(ctx context.Context, _ events.EventBridgeEvent) (struct{}, error) {
		return struct{}{}, sweeper.Run(ctx)
	})
}
