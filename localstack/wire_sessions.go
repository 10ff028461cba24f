package localstack

import (
	"sessionguard/shared/api/admin"
	"sessionguard/shared/api/history"
	"sessionguard/shared/api/meta"
	"sessionguard/shared/api/terminate"
	"sessionguard/shared/manifest"
)

func init() {
	wireRoutes(manifest.Terminate, terminate.Routes)
	wireRoutes(manifest.Administration, admin.Routes)
	wireRoutes(manifest.Audit, history.Routes)
	wireRoutes(manifest.Meta, meta.Routes)
}
