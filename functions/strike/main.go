// Command strike counts strikes, new devices and what the metrics show, and queues jobs.
package main

import (
	"sessionguard/shared/deployed"
	"sessionguard/shared/follow"
	"sessionguard/shared/manifest"
	"sessionguard/shared/queue/sqs"
)

func main() {
	env := deployed.Load()
	deployed.Start(follow.Events(env.Deps, sqs.New(env.AWS, deployed.Setting(manifest.JobQueue.Env()))))
}
