package useragent

import (
	"slices"
	"strings"
)

// IsScript reports a command-line tool, or an HTTP library that apps do not use.
func (a Agent) IsScript() bool { return slices.Contains(scriptingTools, strings.ToLower(a.Browser)) }

var manualTools = []string{"curl", "wget", "httpie", "postmanruntime", "insomnia"}

// IsManualTool reports a tool that people run by hand, and that backends seldom call with.
func (a Agent) IsManualTool() bool { return slices.Contains(manualTools, strings.ToLower(a.Browser)) }
