package syntax

import (
	"errors"
	"math"
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/graftdb/graft/internal/cypher/ast"
	"github.com/graftdb/graft/internal/cypher/fault"
	"github.com/graftdb/graft/internal/cypher/value"
)

// number reads a number with its minus, if it has one, for the least integer has no positive.
func (p *parser) number() *ast.Literal {
	literal, sign := &ast.Literal{Pos: p.pos()}, ""
	if p.skip("-") {
		sign = "-"
	}
	digits := strings.ToLower(p.spelling(0))
	var err error
	switch {
	case strings.HasPrefix(digits, "0b"), strings.HasPrefix(digits, "0x") && strings.Contains(digits, "."):
		err = strconv.ErrSyntax
	case !strings.HasPrefix(digits, "0x") && strings.ContainsAny(digits, ".e"):
		var f float64
		if f, err = strconv.ParseFloat(sign+digits, 64); math.IsInf(f, 0) {
			p.throw(literal.Pos, fault.Syntax, "FloatingPointOverflow", "%s is too large for a float, which goes up to about 1.8e308", p.found())
		}
		literal.Value = value.Float(f)
	case digits[0] == '0' && (isDigitAt(digits, 1) || strings.HasPrefix(digits, "0_")):
		p.throw(literal.Pos, fault.Syntax, "InvalidNumberLiteral", "%s starts with a zero: leave that out, or write 0o for octal", p.found())
	default:
		var n int64
		n, err = strconv.ParseInt(sign+digits, 0, 64)
		literal.Value = value.Int(n)
	}
	if errors.Is(err, strconv.ErrRange) {
		p.throw(literal.Pos, fault.Syntax, "IntegerOverflow", "%s does not fit an integer of 64 bits: write a float or a string", p.found())
	} else if err != nil {
		p.throw(literal.Pos, fault.Syntax, "InvalidNumberLiteral", "%s is not a number: a name that starts with a digit needs backticks", p.found())
	}
	p.advance()
	return literal
}

// wholeNumber reads a count, if a number is next, and otherwise returns absent.
func (p *parser) wholeNumber(absent int) int {
	if p.peek(0).kind != number {
		p.expected = append(p.expected, "a whole number")
		return absent
	}
	found, literal := p.found(), p.number()
	if literal.Value.Kind() != value.KindInt {
		p.fail(literal.Pos, "found %s, but expected a whole number", found)
	}
	return int(min(literal.Value.Int(), math.MaxInt))
}

// quotedText reads a string. A backslash that starts no escape stays, as regular expressions need.
func (p *parser) quotedText() string {
	if p.peek(0).kind != quotedText {
		p.unexpected("a string")
	}
	closing := int(p.peek(0).end) - 1
	rest := p.text[p.pos()+1 : closing]
	p.advance()
	var decoded strings.Builder
	for {
		plain, escape, found := strings.Cut(rest, `\`)
		if !found && decoded.Len() == 0 {
			return plain
		}
		if decoded.WriteString(plain); !found {
			return decoded.String()
		}
		r, length := unescape(escape)
		if !utf8.ValidRune(r) {
			p.throw(ast.Pos(closing-len(escape)-1), fault.Syntax, "InvalidUnicodeLiteral",
				`expected a character's code, of 4 hexadecimal digits after \u or 8 after \U: write \\ for a backslash`)
		}
		decoded.WriteRune(r)
		rest = escape[length:]
	}
}

// unescape decodes what follows a backslash. A bad code gives an invalid rune.
func unescape(escape string) (r rune, length int) {
	if i := strings.IndexByte("tbnrf'\"`\\", escape[0]); i >= 0 {
		return rune("\t\b\n\r\f'\"`\\"[i]), 1
	}
	switch escape[0] {
	case 'U':
		return hexadecimal(escape[1:], 8), 9
	case 'u':
		r = hexadecimal(escape[1:], 4)
		if utf16.IsSurrogate(r) && strings.HasPrefix(escape[5:], `\u`) {
			if pair := utf16.DecodeRune(r, hexadecimal(escape[7:], 4)); pair != utf8.RuneError {
				return pair, 11
			}
		}
		return r, 5
	}
	return '\\', 0
}

func hexadecimal(text string, digits int) rune {
	if len(text) < digits {
		return -1
	}
	code, err := strconv.ParseUint(text[:digits], 16, 31)
	if err != nil {
		return -1
	}
	return rune(code)
}

// constant returns the value of the next word, if it names one.
func (p *parser) constant() (v value.Value, ok bool) {
	switch p.word(0) {
	case "NULL":
		return value.Value{}, true
	case "TRUE", "FALSE":
		return value.Bool(p.is("TRUE")), true
	case "INF", "INFINITY":
		return value.Float(math.Inf(1)), !p.declared[p.spelling(0)]
	case "NAN":
		return value.Float(math.NaN()), !p.declared[p.spelling(0)]
	}
	return v, false
}

func (p *parser) parameter() *ast.Parameter {
	parameter := &ast.Parameter{Pos: p.pos()}
	p.expect("$")
	if p.peek(0).kind == number && nameEnd(p.spelling(0), 0) == len(p.spelling(0)) {
		parameter.Name = p.spelling(0)
		p.advance()
	} else {
		parameter.Name = p.name("the name of a parameter")
	}
	return parameter
}
