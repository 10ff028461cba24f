package localstack

import (
	"context"
	"errors"
	"net/http"
	"path/filepath"

	"sessionguard/localstack/blobfile"
	"sessionguard/localstack/secretfile"
	"sessionguard/shared/api/jobs"
	"sessionguard/shared/api/metrics"
	"sessionguard/shared/export"
	"sessionguard/shared/manifest"
	"sessionguard/shared/queue"
	"sessionguard/shared/sweep"
	"sessionguard/shared/worker"
)

const filesPath = "/dev/exports/"

func init() {
	wireRoutes(manifest.Metrics, metrics.Routes)
	wiring[manifest.Exports] = func(_ context.Context, r *Runner) (handler, error) {
		files, err := r.exportFiles()
		return handler{routes: jobs.Routes(files)}, err
	}
	wiring[manifest.Jobs] = func(_ context.Context, r *Runner) (handler, error) {
		files, err := r.exportFiles()
		return handler{queue: queue.Consume(worker.New(r.Deps, r.Services.Queue(manifest.JobQueue), files).Handle)}, err
	}
	wiring[manifest.Sweeper] = func(_ context.Context, r *Runner) (handler, error) {
		files, err := r.exportFiles()
		sweeper := sweep.New(r.Deps, r.Services.Queue(manifest.JobQueue))
		return handler{schedule: func(ctx context.Context) error {
			return errors.Join(sweeper.Run(ctx), files.Expire(2*export.KeptFor))
		}}, err
	}
	devRoutes["GET "+filesPath+"{key...}"] = func(r *Runner, w http.ResponseWriter, req *http.Request) error {
		files, err := r.exportFiles()
		if err != nil {
			return err
		}
		return files.Serve(w, req, req.PathValue("key"))
	}
}

func (r *Runner) exportFiles() (blobfile.Dir, error) {
	secret, err := secretfile.Read(r.options.Data, "export-links")
	return blobfile.Dir{Path: filepath.Join(r.options.Data, "exports"), URL: r.URL + filesPath, Secret: secret, Now: r.Now}, err
}
