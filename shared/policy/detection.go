package policy

// Detection says what counts as an anomaly, and what a score leads to.
type Detection struct{}

func defaultDetection() Detection { return Detection{} }

func (Detection) check() error { return nil }
