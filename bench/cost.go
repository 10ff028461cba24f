package main

import (
	"context"
	"fmt"
	"path/filepath"
	"strconv"
	"time"

	"golang.org/x/sync/errgroup"

	"sessionguard/infra/plan"
	"sessionguard/shared/platform/cache"
	"sessionguard/shared/platform/manifest"
)

// List prices in us-east-1, in dollars for one, with no free tier.
const (
	perRequest    = 1.00 / 1e6
	perInvocation = 0.20 / 1e6
	perGBSecond   = 0.0000133334
	perWriteUnit  = 0.625 / 1e6
	perReadUnit   = 0.125 / 1e6
	perMail       = 0.16 / 1e3
	perQueueCall  = 0.40 / 1e6

	perGBLogged   = 0.50
	perGBStored   = 0.25
	perGBBackedUp = 0.20
	perAlarm      = 0.10
	perMetric     = 0.30
	perDashboard  = 3.00
	perSecret     = 0.40
)

// What cannot be counted without AWS is assumed.
const (
	invocationTakes  = 5 * time.Millisecond
	callTakes        = 8 * time.Millisecond
	transactionTakes = 20 * time.Millisecond // beyond its call
	mailTakes        = 200 * time.Millisecond
	// warmInstances each read a tenant's settings again as soon as their cache allows.
	warmInstances, settingsItems = 12, 3
	// Lambda keeps five long polls of 20 seconds open on each queue.
	pollsPerSecond = 5.0 / 20
	queueCallsEach = 3 // send, receive and delete

	accessLineBytes, logLineBytes = 230, 430
	preflightsEach                = 2 // a browser keeps the answer for two hours
	customMetrics                 = 30
)

func (u usage) scaled(by float64) usage {
	return usage{u.invocations * by, u.calls * by, u.transactions * by, u.reads * by, u.writes * by, u.indexWrites * by}
}

func (u usage) plus(o usage) usage {
	return usage{
		u.invocations + o.invocations, u.calls + o.calls, u.transactions + o.transactions,
		u.reads + o.reads, u.writes + o.writes, u.indexWrites + o.indexWrites,
	}
}

func (u usage) seconds() float64 {
	return u.invocations*invocationTakes.Seconds() + u.calls*callTakes.Seconds() + u.transactions*transactionTakes.Seconds()
}

func gigabytes(f *manifest.Function) float64 { return float64(f.MemoryMB) / 1024 }

// A line is one item of a bill.
type line struct {
	name            string
	quantity, price float64
}

func (r *report) bill(title string, lines []line) (total float64) {
	r.detail("\n%s\tQuantity\tA month", title)
	for _, l := range lines {
		r.detail("%s\t%.0f\t$%.2f", l.name, l.quantity, l.quantity*l.price)
		total += l.quantity * l.price
	}
	r.detail("Total\t\t$%.2f", total)
	return total
}

const (
	scale  = float64(users) / sampleUsers
	logins = users * loginsEach
)

// measureCost prices a sample's month for all the users, in each setup.
func measureCost(ctx context.Context, dir string, r *report) error {
	rows := []struct {
		name string
		setup
		most float64 // 0 is no target
	}{
		{"The defaults", setup{time.Minute, 60, false}, 0},
		{"`heartbeat_seconds` 300", setup{5 * time.Minute, 60, false}, 0},
		{"Function URL, `activity_seconds` 300", setup{time.Minute, 300, true}, 220},
		{"Function URL, both settings at 300", setup{5 * time.Minute, 300, true}, 125},
	}
	samples := make([]*sample, len(rows))
	group, ctx := errgroup.WithContext(ctx)
	for i, row := range rows {
		group.Go(func() (err error) {
			samples[i], err = liveMonth(ctx, filepath.Join(dir, strconv.Itoa(i)), row.setup)
			return err
		})
	}
	if err := group.Wait(); err != nil {
		return err
	}
	r.costs = append(r.costs, "\n| Setup | Requests, compute and DynamoDB | With logs, storage and monitoring |", "|---|---|---|")
	for i, row := range rows {
		r.detail("\n%s", row.name)
		usage, rest := samples[i].price(r)
		measure, basis := "Monthly cost: "+row.name, fmt.Sprintf("%d simulated users", sampleUsers)
		if row.most > 0 {
			r.judge(measure, usage, target{atMost, row.most, "$%.2f"}, basis)
		} else {
			r.rows = append(r.rows, fmt.Sprintf("%s\t$%.2f\t\t\t%s", measure, usage, basis))
		}
		r.costs = append(r.costs, fmt.Sprintf("| %s | $%.0f | $%.0f |", row.name, usage, usage+rest))
	}
	return nil
}

// price returns the monthly cost of serving requests and that of the rest, and adds the tables
// behind them to a report.
func (s *sample) price(r *report) (total, rest float64) {
	mails := float64(s.mails) * scale
	s.usage[manifest.Notify].invocations, s.costliestSweep.invocations = float64(s.mails), 1

	var all usage
	var requests float64
	gbSeconds := mails * mailTakes.Seconds() * gigabytes(manifest.Notify)
	r.detail("\nFor each login\tInvocations\tCalls\tTransactions\tRead units\tWrite units\tIndex writes")
	for _, f := range manifest.Functions() {
		u := s.usage[f].scaled(scale)
		if f == manifest.Sweeper {
			u = u.plus(s.costliestSweep.scaled(float64(month / f.Every)))
		}
		if f == manifest.LogPoller {
			// With no realm to poll, each run is one query however many users there are.
			u = usage{invocations: 1, calls: 1, reads: 1}.scaled(float64(month / f.Every))
		}
		if len(f.Routes) > 0 && (f != manifest.Heartbeat || !s.functionURL) {
			requests += u.invocations
		}
		all, gbSeconds = all.plus(u), gbSeconds+u.seconds()*gigabytes(f)
		if each := u.scaled(1.0 / logins); u != (usage{}) {
			r.detail("%s\t%.2f\t%.2f\t%.2f\t%.2f\t%.2f\t%.2f", f.Name, each.invocations, each.calls, each.transactions, each.reads, each.writes, each.indexWrites)
		}
	}
	total = r.bill("Cost", []line{
		{"API Gateway requests", requests, perRequest},
		{"Lambda invocations", all.invocations, perInvocation},
		{"Lambda GB-seconds (assumed durations)", gbSeconds, perGBSecond},
		{"DynamoDB write units", all.writes, perWriteUnit},
		{"DynamoDB index writes", all.indexWrites, perWriteUnit},
		{"DynamoDB read units", all.reads, perReadUnit},
		{"DynamoDB reads of settings (assumed)", warmInstances * settingsItems * float64(month/cache.MaxAge), perReadUnit},
		{"SQS calls (idle polls assumed)", mails*queueCallsEach + float64(len(manifest.Queues()))*pollsPerSecond*month.Seconds(), perQueueCall},
		{"Mail", mails, perMail},
	})

	keptGB := s.kept * scale / (1 << 30)
	// A heartbeat writes no line of its own, and a function URL has no access log.
	logged := requests*accessLineBytes + (s.usage[manifest.Login].invocations+s.usage[manifest.Terminate].invocations)*scale*logLineBytes
	rest = r.bill("Not in that cost", []line{
		{"Logs, GB (assumed line lengths)", logged / (1 << 30), perGBLogged},
		{"Storage, GB for each month kept", keptGB, perGBStored},
		{"Backups, GB for each month kept", keptGB, perGBBackedUp},
		{"Alarms", float64(len(plan.Product().Alarms())), perAlarm},
		{"Custom metrics (assumed)", customMetrics, perMetric},
		{"Dashboard", 1, perDashboard},
		{"Secrets", float64(len(manifest.Secrets())), perSecret},
		{"Preflights, if pages call from another origin", logins * preflightsEach, perRequest + perInvocation},
	})
	return total, rest
}
