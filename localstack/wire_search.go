package localstack

import (
	"sessionguard/shared/api/investigate"
	"sessionguard/shared/manifest"
)

func init() { wireRoutes(manifest.Search, investigate.Routes) }
