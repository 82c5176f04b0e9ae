package function

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/cases"
	"golang.org/x/text/language"
	"golang.org/x/text/unicode/norm"

	"github.com/graftdb/graft/internal/cypher/value"
)

func stringFunctions() []Function {
	input, length := needs("input", value.TypeString), needs("length", value.TypeInt)
	lower := recasing("toLower", "A string in lower case.", strings.ToLower, cases.Lower)
	upper := recasing("toUpper", "A string in upper case.", strings.ToUpper, cases.Upper)
	trim := trimming("trim", "A string without white space, or these characters, at either end.", strings.TrimFunc)
	characters := unary("char_length", "The number of characters in a string.", value.TypeString, value.TypeInt, sizeOf)
	return []Function{
		lower, lower.alias("lower"), upper, upper.alias("upper"), trim, trim.alias("btrim"), characters, characters.alias("character_length"),
		trimming("ltrim", "A string without white space, or these characters, at its start.", strings.TrimLeftFunc),
		trimming("rtrim", "A string without white space, or these characters, at its end.", strings.TrimRightFunc),
		cutting("left", "The first characters of a string.", []Parameter{input, length}, leftmost),
		cutting("right", "The last characters of a string.", []Parameter{input, length}, rightmost),
		cutting("substring", "The characters from start, which counts from 0.",
			[]Parameter{input, needs("start", value.TypeInt), mayTake("length", value.TypeInt)}, substring),
		{
			Name: "replace", Description: "A string with each occurrence of search replaced.",
			Parameters: []Parameter{input, needs("search", value.TypeString), needs("replacement", value.TypeString)},
			Returns:    value.TypeString, Call: replaceAll,
		},
		{
			Name: "split", Description: "The parts of a string between a delimiter, or any of a list of them.",
			Parameters: []Parameter{input, needs("delimiter", value.TypeString|value.TypeList)}, Returns: value.TypeList, Call: splitString,
		},
		{
			Name: "normalize", Description: "A string in a Unicode normal form: NFC, which is the default, NFD, NFKC or NFKD.",
			Parameters: []Parameter{input, mayTake("form", value.TypeString)}, Returns: value.TypeString, Call: normalize,
		},
	}
}

// recasing uses the full rules, by which ß becomes SS, only where they can matter.
func recasing(name, description string, ascii func(string) string, full func(language.Tag, ...cases.Option) cases.Caser) Function {
	return unary(name, description, value.TypeString, value.TypeString, func(v value.Value) value.Value {
		if strings.ContainsFunc(v.Text(), func(r rune) bool { return r >= utf8.RuneSelf }) {
			return value.String(full(language.Und).String(v.Text()))
		}
		return value.String(ascii(v.Text()))
	})
}

func trimming(name, description string, trim func(string, func(rune) bool) string) Function {
	return Function{
		Name: name, Description: description, Returns: value.TypeString,
		Parameters: []Parameter{needs("input", value.TypeString), mayTake("characters", value.TypeString)},
		Call: func(_ Env, arguments []value.Value) (value.Value, error) {
			unwanted := unicode.IsSpace
			if len(arguments) > 1 {
				unwanted = anyCharacterOf(arguments[1].Text())
			}
			return partOf(arguments[0].Text(), trim(arguments[0].Text(), unwanted)), nil
		},
	}
}

// partOf copies a part that would keep much more than itself alive.
func partOf(whole, part string) value.Value {
	if len(whole)-len(part) > 64 {
		part = strings.Clone(part)
	}
	return value.String(part)
}

// anyCharacterOf returns a test whose time does not grow with characters.
func anyCharacterOf(characters string) func(rune) bool {
	if len(characters) <= 64 {
		return func(r rune) bool { return strings.ContainsRune(characters, r) }
	}
	set := map[rune]bool{}
	for _, r := range characters {
		set[r] = true
	}
	return func(r rune) bool { return set[r] }
}

// cutting returns a function of a string and of counts of characters.
func cutting(name, description string, parameters []Parameter, cut func(text string, counts []value.Value) string) Function {
	return Function{
		Name: name, Description: description, Parameters: parameters, Returns: value.TypeString,
		Call: func(_ Env, arguments []value.Value) (value.Value, error) {
			for i, count := range arguments[1:] {
				if count.Int() < 0 {
					return value.Value{}, numberOutOfRange("the %s of %s() must be 0 or more, not %s", parameters[i+1].Name, name, count)
				}
			}
			return partOf(arguments[0].Text(), cut(arguments[0].Text(), arguments[1:])), nil
		},
	}
}

// offsetAfter returns how many bytes the first count characters of text take.
func offsetAfter(text string, count int64) int {
	for offset := range text {
		if count <= 0 {
			return offset
		}
		count--
	}
	return len(text)
}

func leftmost(text string, counts []value.Value) string {
	return text[:offsetAfter(text, counts[0].Int())]
}

func rightmost(text string, counts []value.Value) string {
	return text[offsetAfter(text, int64(utf8.RuneCountInString(text))-counts[0].Int()):]
}

func substring(text string, counts []value.Value) string {
	text = text[offsetAfter(text, counts[0].Int()):]
	if len(counts) > 1 {
		return leftmost(text, counts[1:])
	}
	return text
}

func replaceAll(env Env, arguments []value.Value) (value.Value, error) {
	text, search, replacement := arguments[0].Text(), arguments[1].Text(), arguments[2].Text()
	if growth := len(replacement) - len(search); growth > 0 {
		if err := affordEach(env, uint64(strings.Count(text, search)), int64(growth), int64(len(text))); err != nil {
			return value.Value{}, err
		}
	}
	return value.String(strings.ReplaceAll(text, search, replacement)), nil
}

func normalize(env Env, arguments []value.Value) (value.Value, error) {
	text, form, growth := arguments[0].Text(), norm.NFC, int64(3) // the most that UTF-8 grows by
	if len(arguments) > 1 {
		switch strings.ToUpper(arguments[1].Text()) {
		case "NFC":
		case "NFD":
			form = norm.NFD
		case "NFKC":
			form, growth = norm.NFKC, 11
		case "NFKD":
			form, growth = norm.NFKD, 11
		default:
			return value.Value{}, unusableArgument("%s is not a normal form; use NFC, NFD, NFKC or NFKD", arguments[1])
		}
	}
	if normal := form.QuickSpanString(text); normal < len(text) {
		if err := affordEach(env, uint64(len(text)-normal), growth, int64(normal)); err != nil {
			return value.Value{}, err
		}
	}
	return value.String(form.String(text)), nil
}
