// Package proof holds the evidence for the guarantees in docs/reliability.md:
// histories checked against models, injected faults, guards taken away, fuzzing,
// and the stored format and API that later releases must keep. It has only tests.
package proof
