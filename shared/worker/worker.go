// Package worker is the jobs function: every kind of job, with its task.
package worker

import (
	"sessionguard/shared/blob"
	"sessionguard/shared/bulk"
	"sessionguard/shared/erasure"
	"sessionguard/shared/export"
	"sessionguard/shared/gateway"
	"sessionguard/shared/job"
	"sessionguard/shared/manifest"
	"sessionguard/shared/queue"
	"sessionguard/shared/report"
	"sessionguard/shared/search"
)

// New returns the worker. Exports read the table, whichever backend serves
// searches: it is never behind, and a job has the time.
func New(d gateway.Deps, jobs queue.Sender, files blob.Store) job.Worker {
	finder := search.Table{Store: d.Store, Tenants: d.Tenants, Now: d.Now}
	tasks := erasure.Eraser{Store: d.Store, Tenants: d.Tenants, Sessions: d.Sessions, Now: d.Now}.Tasks()
	tasks[bulk.Kind] = bulk.Terminator{Store: d.Store, Tenants: d.Tenants, Sessions: d.Sessions, Now: d.Now}.Task()
	tasks[export.Kind] = export.Exporter{Store: d.Store, Finder: finder, Files: files, Render: report.Render, Now: d.Now}.Task()
	return job.Worker{Board: job.Board{Store: d.Store, Now: d.Now, Queue: jobs}, Tenants: d.Tenants, Tasks: tasks, Turn: manifest.JobTurn}
}
