package xlsx

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/graftdb/graft/internal/exchange/format"
)

// numberKind is the type of a cell that states none.
const numberKind = "n"

// A meaning is what a number format makes of a number.
type meaning int

const (
	plainNumber meaning = iota
	date
	dateAndTime
	timeOfDay
	elapsed
)

type style struct {
	meaning meaning
	zeros   string // a format such as 00000 or 000-0000
}

var (
	elapsedCode = regexp.MustCompile(`\[(h+|m+|s+)\]`)
	// literalCode matches the parts of a format that stand for no digits: text, padding, colours and locales.
	literalCode = regexp.MustCompile(`"[^"]*"|[\\_*].|\[[^\]]*\]|general|am/pm|a/p`)
	zerosCode   = regexp.MustCompile(`^0[0 -]*0$`)
	integerText = regexp.MustCompile(`^-?\d+$`)
)

func (b *book) cellText(stored content, kind, styleID string, notes *format.Tally) (string, error) {
	if kind != "inlineStr" && kind != "str" {
		stored.text = strings.TrimSpace(stored.text)
	}
	switch {
	case stored.text == "":
		if stored.isFormula && kind != "str" {
			notes.Add("formulas with no saved result, read as empty (open and save the workbook to compute them)", 1)
		}
		return "", nil
	case kind == "s":
		i, err := strconv.Atoi(stored.text)
		if err != nil || i < 0 || i >= len(b.strings) {
			return "", fmt.Errorf("there is no shared string %s", format.Excerpt(stored.text))
		}
		return b.strings[i], nil
	case kind == "b":
		return strconv.FormatBool(stored.text == "1" || strings.EqualFold(stored.text, "true")), nil
	case kind == "e":
		notes.Add("cells with an error such as #N/A, read as empty", 1)
		return "", nil
	case kind == "d" && b.style(styleID).meaning == date:
		return strings.TrimSuffix(strings.TrimSuffix(stored.text, "T00:00:00Z"), "T00:00:00"), nil
	case kind == numberKind:
		return b.numberText(stored.text, b.style(styleID)), nil
	default:
		return stored.text, nil
	}
}

// style takes one that is missing or damaged for the default.
func (b *book) style(given string) style {
	id, _ := strconv.Atoi(given)
	s, known := b.styles[id]
	if !known {
		if full, err := b.file.GetStyle(id); err == nil && full.CustomNumFmt != nil {
			s = customStyle(*full.CustomNumFmt)
		} else if err == nil {
			s.meaning = builtInMeaning(full.NumFmt)
		}
		b.styles[id] = s
	}
	return s
}

// builtInMeaning knows the formats of ECMA-376, with those for East Asia and Thailand.
func builtInMeaning(id int) meaning {
	switch within := func(low, high int) bool { return low <= id && id <= high }; {
	case id == 22 || id == 77:
		return dateAndTime
	case id == 46 || id == 79:
		return elapsed
	case within(18, 21), within(32, 35), within(45, 47), within(75, 80):
		return timeOfDay
	case within(14, 17), within(27, 36), within(50, 58), within(71, 81):
		return date
	default:
		return plainNumber
	}
}

func customStyle(code string) style {
	code = strings.ToLower(code)
	if zeros := strings.NewReplacer(`\`, "", `"`, "").Replace(code); zerosCode.MatchString(zeros) {
		return style{zeros: zeros}
	}
	fields := literalCode.ReplaceAllString(code, "")
	switch hasDate, hasTime := strings.ContainsAny(fields, "yd"), strings.ContainsAny(fields, "hs"); {
	case elapsedCode.MatchString(code):
		return style{meaning: elapsed}
	case strings.Contains(fields, "#"):
		return style{}
	case hasDate && hasTime:
		return style{meaning: dateAndTime}
	case hasTime:
		return style{meaning: timeOfDay}
	case hasDate || strings.Contains(fields, "m"):
		return style{meaning: date}
	default:
		return style{}
	}
}

func (b *book) numberText(stored string, s style) string {
	const lastSerial = 2958466 // the year 10000
	value, err := strconv.ParseFloat(stored, 64)
	switch {
	case err != nil:
		return stored
	case s.meaning == elapsed && math.Abs(value) < lastSerial:
		return durationText(value)
	case s.meaning != plainNumber && value >= 0 && value < lastSerial:
		return b.temporalText(value, s.meaning)
	case !integerText.MatchString(stored):
		stored = decimalText(value)
	}
	if s.zeros != "" && value >= 0 && integerText.MatchString(stored) {
		return fillZeros(stored, s.zeros)
	}
	return stored
}

// decimalText gives all the digits of a number, unless those past the fifteenth
// are all that keeps it from being a much shorter one: 0.1+0.2 is 0.3.
func decimalText(value float64) string {
	const shortDigits = 12
	if short := strconv.FormatFloat(value, 'e', shortDigits-1, 64); value != math.Trunc(value) {
		if rounded, _ := strconv.ParseFloat(short, 64); strconv.FormatFloat(rounded, 'e', 14, 64) == strconv.FormatFloat(value, 'e', 14, 64) {
			value = rounded
		}
	}
	if size := math.Abs(value); size >= 1e18 || size != 0 && size < 1e-21 {
		return strconv.FormatFloat(value, 'e', -1, 64)
	}
	return strconv.FormatFloat(value, 'f', -1, 64)
}

// fillZeros puts digits in the places of a format's zeros, from the right.
func fillZeros(digits, zeros string) string {
	filled := []byte(zeros)
	for i := len(filled) - 1; i >= 0 && digits != ""; i-- {
		if filled[i] == '0' {
			filled[i], digits = digits[len(digits)-1], digits[:len(digits)-1]
		}
	}
	return digits + string(filled)
}

const millisPerDay = 24 * 60 * 60 * 1000

// temporalText rounds to the millisecond, which is all that a serial number
// holds. It keeps a time or a date that the format hides.
func (b *book) temporalText(serial float64, m meaning) string {
	millis := int64(math.Round(serial * millisPerDay))
	days, clock := int(millis/millisPerDay), time.UnixMilli(millis%millisPerDay).UTC().Format("15:04:05.999")
	const falseLeapDay = 60 // The 1900 system counts a 29 February 1900.
	var day time.Time
	switch {
	case m == timeOfDay && days == 0:
		return clock
	case b.is1904:
		day = time.Date(1904, time.January, 1+days, 0, 0, 0, 0, time.UTC)
	case days < falseLeapDay:
		day = time.Date(1900, time.January, days, 0, 0, 0, 0, time.UTC)
	default:
		day = time.Date(1900, time.January, days-1, 0, 0, 0, 0, time.UTC)
	}
	if m == date && millis%millisPerDay == 0 {
		return day.Format(time.DateOnly)
	}
	return day.Format(time.DateOnly) + "T" + clock
}

func durationText(days float64) string {
	millis, sign := int64(math.Round(math.Abs(days)*millisPerDay)), ""
	if days < 0 {
		sign = "-"
	}
	seconds := strconv.FormatFloat(float64(millis%60_000)/1000, 'f', -1, 64)
	return fmt.Sprintf("%sPT%dH%dM%sS", sign, millis/3_600_000, millis/60_000%60, seconds)
}
