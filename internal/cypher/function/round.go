package function

import (
	"math"
	"strconv"
	"strings"

	"github.com/graftdb/graft/internal/cypher/value"
)

// As in Neo4j, with no mode a tie goes up when no places are kept, and otherwise away from zero.
func roundNumber(_ Env, arguments []value.Value) (value.Value, error) {
	f, places, mode := arguments[0].Float(), 0.0, "HALF_UP"
	if len(arguments) > 1 {
		if places = math.Trunc(arguments[1].Float()); places < 0 || math.IsNaN(places) {
			return value.Value{}, numberOutOfRange("the precision of round() must be 0 or more, not %s", arguments[1])
		}
	}
	if len(arguments) > 2 {
		mode = strings.ToUpper(arguments[2].Text())
	} else if places == 0 {
		whole := math.Floor(f)
		if f-whole >= 0.5 {
			whole++
		}
		return value.Float(whole), nil
	}
	if _, known := roundsAway(mode, false, false, ""); !known {
		return value.Value{}, unusableArgument("%s is not a mode of round(); use UP, DOWN, CEILING, FLOOR, HALF_UP, HALF_DOWN or HALF_EVEN", arguments[2])
	}
	return value.Float(roundDecimal(f, places, mode)), nil
}

// roundDecimal rounds the digits that f prints as, so that 1.005 is a tie.
func roundDecimal(f, places float64, mode string) float64 {
	whole, fraction, _ := strings.Cut(strconv.FormatFloat(math.Abs(f), 'f', -1, 64), ".")
	if float64(len(fraction)) <= places {
		return f
	}
	// A float that has a fraction prints at most 17 digits after its leading zeros.
	kept, _ := strconv.ParseInt(whole+fraction[:int(places)], 10, 64)
	if away, _ := roundsAway(mode, f < 0, kept%2 == 1, fraction[int(places):]); away {
		kept++
	}
	if f < 0 {
		kept = -kept
	}
	rounded, _ := strconv.ParseFloat(strconv.FormatInt(kept, 10)+"e-"+strconv.Itoa(int(places)), 64)
	return rounded
}

// roundsAway reports whether the last kept digit grows. The dropped digits do not end in 0.
func roundsAway(mode string, negative, keptOdd bool, dropped string) (away, known bool) {
	switch mode {
	case "UP":
		return true, true
	case "DOWN":
		return false, true
	case "CEILING":
		return !negative, true
	case "FLOOR":
		return negative, true
	case "HALF_UP":
		return dropped >= "5", true
	case "HALF_DOWN":
		return dropped > "5", true
	case "HALF_EVEN":
		return dropped > "5" || dropped == "5" && keptOdd, true
	default:
		return false, false
	}
}
