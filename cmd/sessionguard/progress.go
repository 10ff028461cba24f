package main

import (
	"fmt"
	"io"
	"os"
	"sync"
	"time"

	"github.com/mattn/go-isatty"
)

const progressEvery = 200 * time.Millisecond

// progress is one line that rewrites itself, on a terminal only.
type progress struct {
	mu    sync.Mutex
	out   io.Writer
	last  time.Time
	width int
}

func newProgress() *progress {
	if !isatty.IsTerminal(os.Stderr.Fd()) {
		return &progress{out: io.Discard}
	}
	return &progress{out: os.Stderr, last: time.Now()}
}

func (p *progress) show(format string, values ...any) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if time.Since(p.last) >= progressEvery {
		text := fmt.Sprintf(format, values...)
		p.last, p.width = time.Now(), max(p.width, len(text))
		fmt.Fprintf(p.out, "\r%-*s", p.width, text)
	}
}

// clear wipes the line before other output.
func (p *progress) clear() {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.width > 0 {
		fmt.Fprintf(p.out, "\r%*s\r", p.width, "")
		p.width = 0
	}
}
