package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"
)

// cpuTime returns how long a process's threads have run. Unlike its stat file,
// the scheduler counts in nanoseconds.
func cpuTime(pid int) (total time.Duration, err error) {
	threads, _ := filepath.Glob(fmt.Sprintf("/proc/%d/task/*/schedstat", pid)) // the pattern is valid
	if len(threads) == 0 {
		return 0, fmt.Errorf("/proc has no CPU time for process %d; this part needs Linux", pid)
	}
	for _, thread := range threads {
		ran, err := numberAfter(thread, "")
		if err != nil {
			return 0, err
		}
		total += time.Duration(ran)
	}
	return total, nil
}

// peakMB returns the most memory that a process has had resident.
func peakMB(pid int) (float64, error) {
	kb, err := numberAfter(fmt.Sprintf("/proc/%d/status", pid), "VmHWM:")
	return float64(kb) / 1024, err
}

func numberAfter(path, label string) (n int64, err error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return 0, err
	}
	_, rest, _ := strings.Cut(string(text), label)
	if _, err := fmt.Sscan(rest, &n); err != nil {
		return 0, fmt.Errorf("reading %s: %w", path, err)
	}
	return n, nil
}
