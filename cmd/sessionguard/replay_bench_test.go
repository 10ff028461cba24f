//go:build linux

package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	"github.com/tidwall/gjson"
)

// BenchmarkReplay runs the whole command, from the CSV file to the JSON, at two sizes.
func BenchmarkReplay(b *testing.B) {
	type cost struct {
		wall, cpu time.Duration
		peakKB    int64
	}
	measure := func(logins int) func() cost {
		file, err := os.Create(filepath.Join(b.TempDir(), "log.csv"))
		if err != nil {
			b.Fatal(err)
		}
		defer file.Close()
		simulate := exec.CommandContext(b.Context(), "go", "run", "../../examples/simulatelog", "-days=90", fmt.Sprint("-users=", logins/20), fmt.Sprint("-logins=", logins))
		simulate.Stdout, simulate.Stderr = file, os.Stderr
		if err := simulate.Run(); err != nil {
			b.Fatal(err)
		}
		return func() cost {
			cmd, start := command(b.Context(), "replay", "--json", file.Name()), time.Now()
			out, err := cmd.Output()
			wall := time.Since(start)
			if got := gjson.GetBytes(out, "logins").Int(); err != nil || got != int64(logins) {
				b.Fatalf("replayed %d of %d logins: %v", got, logins, err)
			}
			state := cmd.ProcessState
			return cost{wall, state.UserTime() + state.SystemTime(), state.SysUsage().(*syscall.Rusage).Maxrss}
		}
	}
	small, large := measure(100_000), measure(1_000_000)
	for b.Loop() {
		// The small runs surround the large one, so that all meet the same load.
		before, got, after := small(), large(), small()
		b.ReportMetric(1e6/got.wall.Seconds(), "logins/s")
		b.ReportMetric(1e6/got.cpu.Seconds(), "logins/cpu-s")
		b.ReportMetric(float64(got.peakKB)/1024, "peak-MB")
		b.ReportMetric(2*got.wall.Seconds()/(before.wall+after.wall).Seconds(), "x-time")
		b.ReportMetric(2*got.cpu.Seconds()/(before.cpu+after.cpu).Seconds(), "x-cpu")
	}
}
