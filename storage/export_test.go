package storage

// WithSegmentBytes lets a test roll the log after a few records.
func (o Options) WithSegmentBytes(size int64) Options {
	o.segmentBytes = size
	return o
}
