// Command exports starts exports and erasures, and reports on jobs.
package main

import (
	"sessionguard/shared/api/jobs"
	"sessionguard/shared/auth/provider"
	"sessionguard/shared/blob/s3"
	"sessionguard/shared/deployed"
	"sessionguard/shared/manifest"
)

func main() {
	env := deployed.Load()
	env.Tokens = provider.ForTenants(env.Store, env.Tenants, env.Now)
	env.Serve(jobs.Routes(s3.New(env.AWS, deployed.Setting(manifest.ExportFiles.Env()))))
}
