package temporal

import "github.com/graftdb/graft/internal/cypher/fault"

func invalid(format string, args ...any) error {
	return fault.New(fault.Argument, "InvalidArgumentValue", format, args...)
}

// unreadable is for a text that spells no value or zone.
func unreadable(format string, args ...any) error {
	return fault.New(fault.Argument, "UnreadableText", format, args...)
}

func wrongType(format string, args ...any) error {
	return fault.New(fault.WrongType, "InvalidArgumentType", format, args...)
}

func overflow(format string, args ...any) error {
	return fault.New(fault.Arithmetic, "NumberOutOfRange", format, args...)
}

func errYearRange() error {
	return overflow("the date is out of range; keep its year from %d to %d", -maxYear, maxYear)
}

func errDurationRange() error {
	return overflow("the duration is too long; keep each of its months, days and seconds within 64 bits")
}
