// Package geo locates addresses with MMDB files, in the layouts of MaxMind,
// DB-IP and the ip-location-db project. Any number of files are merged, and none
// at all is allowed: every address is then unknown.
package geo

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"net/netip"
	"slices"
	"sync"

	"sessionguard/shared/core/place"
)

// Locator answers from a set of files. It is safe for concurrent use, and a nil
// Locator knows nothing.
type Locator struct {
	mu    sync.RWMutex
	files []*File
}

// New merges open files. Where they disagree, one that knows cities beats one
// that does not, and otherwise the earlier wins.
func New(files ...*File) *Locator {
	files = slices.Clone(files)
	slices.SortStableFunc(files, func(a, b *File) int { return cmp.Compare(b.Knows&Cities, a.Knows&Cities) })
	return &Locator{files: files}
}

// Open merges the files at these paths.
func Open(paths ...string) (*Locator, error) {
	var files []*File
	for _, path := range paths {
		f, err := OpenFile(path)
		if err != nil {
			return nil, errors.Join(err, New(files...).Close())
		}
		files = append(files, f)
	}
	return New(files...), nil
}

var carrierNAT = netip.MustParsePrefix("100.64.0.0/10")

// Locate returns what the files know of an address. A private one is unknown,
// whatever they say.
func (l *Locator) Locate(address netip.Addr) place.Place {
	address = address.Unmap().WithZone("")
	if l == nil || !address.IsGlobalUnicast() || address.IsPrivate() || carrierNAT.Contains(address) {
		return place.Place{}
	}
	l.mu.RLock()
	defer l.mu.RUnlock()
	var merged place.Place
	for _, f := range l.files {
		found, err := f.locate(address)
		if err != nil {
			f.complain.Do(func() {
				slog.Error("a geo file is damaged, and some addresses will be unknown", "file", f.Name, "error", err)
			})
		}
		merged = merged.Or(found)
	}
	merged.Anonymizer = cmp.Or(merged.Anonymizer, place.AnonymizerOf(merged.ASN))
	return merged.Clean()
}

// Lookup is [Locator.Locate] for callers that also take data which has to be fetched. It never fails.
func (l *Locator) Lookup(_ context.Context, address netip.Addr) (place.Place, error) {
	return l.Locate(address), nil
}

// Close closes the files. The locator knows nothing afterwards.
func (l *Locator) Close() (err error) {
	if l == nil {
		return nil
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, f := range l.files {
		err = errors.Join(err, f.Close())
	}
	l.files = nil
	return err
}
