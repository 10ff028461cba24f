package client

import "embed"

// Browser holds the browser modules, sessionguard.js and signals.js, for serving
// from your own origin with [net/http.FileServerFS].
//
//go:embed sessionguard.js signals.js
var Browser embed.FS
