// Command jobs records bulk terminations, writes exports and erases data.
package main

import (
	"sessionguard/shared/blob/s3"
	"sessionguard/shared/deployed"
	"sessionguard/shared/manifest"
	"sessionguard/shared/queue"
	"sessionguard/shared/queue/sqs"
	"sessionguard/shared/worker"
)

func main() {
	env := deployed.Load()
	jobs := sqs.New(env.AWS, deployed.Setting(manifest.JobQueue.Env()))
	files := s3.New(env.AWS, deployed.Setting(manifest.ExportFiles.Env()))
	deployed.Start(queue.Consume(worker.New(env.Deps, jobs, files).Handle))
}
