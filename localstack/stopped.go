package localstack

import (
	"sessionguard/localstack/services"
	"sessionguard/shared/gateway"
)

// OpenData opens the data directory of a runner that is not running, with its
// clock. Nothing listens and no trigger runs.
func OpenData(dir string) (_ gateway.Deps, closeData func() error, err error) {
	r := &Runner{options: Options{Data: dir}}
	if err := r.restoreClock(); err != nil {
		return gateway.Deps{}, nil, err
	}
	if r.Services, err = services.Local(dir, services.Options{}); err != nil {
		return gateway.Deps{}, nil, err
	}
	return gateway.NewDeps(r.Services.Store(), r.clock.Now), r.Services.Close, nil
}
