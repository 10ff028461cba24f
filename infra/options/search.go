package options

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
)

// OpenSearch sizes the search domain. What is left out has a default.
type OpenSearch struct {
	InstanceType string `json:"instance_type"`
	Instances    int    `json:"instances"`
	VolumeGB     int    `json:"volume_gb"`
}

var instancePattern = regexp.MustCompile(`^[a-z0-9]+\.[a-z0-9]+\.search$`)

// complete fills in the defaults and checks the result.
func (o *OpenSearch) complete() error {
	if o == nil {
		return nil
	}
	*o = OpenSearch{cmp.Or(o.InstanceType, "t3.medium.search"), cmp.Or(o.Instances, 2), cmp.Or(o.VolumeGB, 50)}
	var problems []error
	if !instancePattern.MatchString(o.InstanceType) {
		problems = append(problems, fmt.Errorf("opensearch.instance_type %q must be a type such as r7g.large.search", o.InstanceType))
	}
	if o.Instances < 1 || o.Instances > 1 && o.Instances%2 != 0 {
		problems = append(problems, fmt.Errorf("opensearch.instances %d must be 1, or an even number to spread over two zones", o.Instances))
	}
	if o.VolumeGB < 10 {
		problems = append(problems, fmt.Errorf("opensearch.volume_gb %d must be at least 10", o.VolumeGB))
	}
	return errors.Join(problems...)
}
