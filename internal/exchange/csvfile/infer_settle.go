package csvfile

import (
	"fmt"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/format"
)

const decimalCommaNote = "numbers are read with a decimal comma"

// settle gives the columns the types that their profiles allow.
func settle(p *plan, profiles []*profile, notes *notes) {
	idsAreWhole := true
	for _, f := range profiles {
		switch marks := f.possible & numeric; {
		case f.isID:
			idsAreWhole = idsAreWhole && f.possible != 0 && (f.pointZeros == 0 || f.pointZeros == f.typed)
		case marks != 0 && marks&withComma == 0:
			p.numbers.sawPoint = true
		case marks != 0 && marks&withPoint == 0 && (!f.dotted || marks&intWithComma == 0):
			p.numbers.sawComma = true
		}
	}
	for _, f := range profiles {
		c := &p.columns[f.column]
		if c.pointZero = c.pointZero && idsAreWhole; c.pointZero {
			notes.add("ids written as 1.0 are read as 1; to keep them, give their column the type string with --column-type")
		}
		if c.name == "" || c.kind != graph.KindNull {
			continue
		}
		c.inferred = true
		var doubt string
		if c.kind, doubt = f.kind(p, c); doubt != "" {
			notes.add(fmt.Sprintf("the column %s stays text, since %s", format.Excerpt(c.name), doubt))
		}
		if c.kind == graph.KindString && c.marker != "" && !f.isID {
			notes.add(fmt.Sprintf("%[1]s is kept as text in a column of strings; if it stands for no value, pass --null '%[1]s'", c.marker))
		}
		if c.decimalMark == ',' {
			notes.add(decimalCommaNote)
		}
	}
}

// kind also says why a column that nearly has a type is text.
func (f *profile) kind(p *plan, c *column) (kind graph.Kind, doubt string) {
	switch {
	case f.typed == 0, f.isID && (f.possible == 0 || f.pointZeros > 0 && !c.pointZero):
		return graph.KindString, ""
	case f.possible == 0 && (f.typed < f.untyped || f.isSettled()):
		return graph.KindString, ""
	case f.possible == 0:
		return graph.KindString, fmt.Sprintf("line %d has %s; --column-type gives it a type, and --null names what stands for no value",
			f.obstacleLine, format.Excerpt(f.obstacle))
	case f.possible == boolean:
		return graph.KindBool, ""
	case f.possible&numeric != 0:
		return f.numberKind(p, c)
	case f.orders != eitherOrder:
		c.dateOrder = f.orders
	case f.ambiguous != "" && c.dateOrder == eitherOrder:
		return graph.KindString, format.Excerpt(f.ambiguous) + " may have the day or the month first; pass --date-order dmy or mdy"
	}
	return map[types]graph.Kind{date: graph.KindDate, localDateTime: graph.KindLocalDateTime, dateTime: graph.KindDateTime}[f.possible], ""
}

func isTemporal(kind graph.Kind) bool {
	return kind == graph.KindDate || kind == graph.KindLocalDateTime || kind == graph.KindDateTime
}

func (f *profile) numberKind(p *plan, c *column) (kind graph.Kind, doubt string) {
	const remedy = "; pass --decimal-comma if the file has that, or give the column a type with --column-type"
	file, mark := p.numbers, byte('.')
	hasCommas := file.decimalComma || file.sawComma && !file.sawPoint
	switch {
	case !f.finite:
		return graph.KindString, ""
	case f.possible&withComma == 0:
	case f.possible&withPoint == 0:
		if mark = ','; !hasCommas && (p.start.delimiter == ',' || !file.sawComma && p.start.delimiter != ';') {
			return graph.KindString, "its values are numbers only if the decimal mark is a comma" + remedy
		}
	case f.ambiguous == "":
	case hasCommas:
		mark = ','
	case file.sawPoint && !file.sawComma:
	case file.sawComma || f.possible&intWithComma == 0 || p.start.delimiter == ';':
		return graph.KindString, format.Excerpt(f.ambiguous) + " may be a fraction or have its digits grouped" + remedy
	}
	integer := map[byte]types{'.': intWithPoint, ',': intWithComma}[mark]
	switch {
	case f.possible&integer == 0:
		kind = graph.KindFloat
	case f.spaced && !hasCommas:
		return graph.KindString, "its digits are set off by spaces, as in a telephone number; --column-type gives it a type"
	default:
		kind = graph.KindInt
	}
	c.decimalMark = mark
	return kind, ""
}
