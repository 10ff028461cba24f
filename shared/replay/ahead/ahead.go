// Package ahead lets one step of a long job run on another processor, ahead of the next step.
package ahead

import "iter"

const batchSize = 256

// Of yields what a sequence yields, and runs it in a goroutine of its own. That has ended when the loop does.
func Of[T any](values iter.Seq[T]) iter.Seq[T] {
	return func(yield func(T) bool) {
		const batches = 16
		full, empty := make(chan []T, batches), make(chan []T, batches)
		for range batches {
			empty <- nil
		}
		go func() {
			defer close(full)
			batch := <-empty
			for value := range values {
				if batch = append(batch, value); len(batch) < batchSize {
					continue
				}
				full <- batch
				next, open := <-empty
				if batch = next; !open {
					return
				}
			}
			full <- batch
		}()
		defer func() {
			close(empty)
			for range full { // it is closed when the goroutine ends
			}
		}()
		for batch := range full {
			for _, value := range batch {
				if !yield(value) {
					return
				}
			}
			empty <- batch[:0]
		}
	}
}
