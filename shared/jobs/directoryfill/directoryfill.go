// Package directoryfill lists in the directory the accounts from before it existed.
//
// The sweeper starts one job for each such tenant. The job finds accounts through
// their sessions and their devices' audit events, newest first, and can resume
// after any page. An account of which neither is retained any longer is found by its
// exact id, and is listed at its next login.
package directoryfill

import (
	"context"
	"slices"
	"strconv"
	"strings"
	"time"

	"sessionguard/shared/core/audit"
	"sessionguard/shared/core/directory"
	"sessionguard/shared/core/session"
	"sessionguard/shared/core/tenant"
	"sessionguard/shared/jobs/job"
	"sessionguard/shared/platform/fault"
	"sessionguard/shared/platform/ids"
	"sessionguard/shared/platform/queue"
	"sessionguard/shared/platform/table"
)

// Kind is the job.
const Kind job.Kind = "directory"

const keysPerStep = 200

// Filler starts and runs the jobs.
type Filler struct {
	Jobs    job.Registry
	Tenants *tenant.Directory
}

// Start queues the job of a tenant whose directory is incomplete, unless it has one that has not failed.
func (f Filler) Start(ctx context.Context, tenantID string) error {
	t, err := f.Tenants.Get(ctx, tenantID)
	if err != nil || t.DirectoryComplete {
		return err
	}
	for attempt := 0; ; attempt++ {
		j := job.New(t.ID, Kind, audit.System, struct{}{}, f.Jobs.Now())
		// Sweeps that overlap derive the same id, and so store one job.
		j.ID, j.Quiet = ids.DerivedID(t.CreatedAt, string(Kind), t.ID, strconv.Itoa(attempt)), true
		earlier, err := f.Jobs.Find(ctx, t.ID, j.ID)
		switch {
		case fault.Is(err, fault.Missing):
			if err := table.CommitOnce(ctx, f.Jobs.Store, j.Insert()...); err != nil {
				return err
			}
			return f.Jobs.Queue.Send(ctx, queue.Message{Body: j.ID})
		case err != nil || earlier.Status != job.Failed || j.UpdatedAt.Sub(earlier.UpdatedAt) < time.Hour:
			return err
		}
	}
}

type checkpoint struct {
	Range int            `json:"range"`
	After table.Position `json:"after,omitzero"`
}

// Task returns the job's task.
func (f Filler) Task() job.Task { return job.Steps(f.step) }

func ranges(tenantID string) (all []table.Query) {
	for _, partition := range session.TenantPartitions(tenantID) {
		all = append(all, table.Query{In: table.State, Index: table.Listing, Partition: partition})
	}
	for _, partition := range slices.Concat(audit.TypePartitions(tenantID, session.DeviceRegistered), audit.TypePartitions(tenantID, session.UserDisabled)) {
		all = append(all, table.Query{In: table.Events, Index: table.ByType, Partition: partition})
	}
	return all
}

func (f Filler) step(ctx context.Context, run *job.Run, _ struct{}, at *checkpoint) (bool, error) {
	all := ranges(run.Tenant)
	q := all[at.Range]
	q.Descending, q.Limit, q.After = true, keysPerStep, at.After
	page, err := f.Jobs.Store.Query(ctx, q)
	if err != nil {
		return false, err
	}
	var owners []ids.User
	for _, item := range page.Items {
		hash, isUsers := strings.CutPrefix(item.Key.PK, ids.User{Tenant: run.Tenant}.Partition())
		if owner := (ids.User{Tenant: run.Tenant, Hash: hash}); isUsers && !slices.Contains(owners, owner) {
			owners = append(owners, owner)
		}
	}
	listed, err := directory.Update(ctx, f.Jobs.Store, owners...)
	if err != nil {
		return false, err
	}
	run.Processed, run.Count = run.Processed+len(page.Items), run.Count+listed
	if at.After = page.Next; at.After == (table.Position{}) {
		at.Range++
	}
	if at.Range < len(all) {
		return false, nil
	}
	return true, f.Tenants.MarkDirectoryComplete(ctx, run.Tenant)
}
