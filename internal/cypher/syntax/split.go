package syntax

// A Piece is a part of a script, with its offset in bytes.
type Piece struct {
	Text   string
	Offset int
}

// Split cuts a script at the semicolons that are outside strings, backticks and comments.
// A statement comes without its semicolon and the comments around it, and empty ones are
// left out. Between statements, a colon starts a shell's command, which also ends with its line.
//
// rest is what is unfinished, up to the script's very end. Its Text is empty if only blanks
// and complete comments are left.
func Split(script string) (statements []Piece, rest Piece) {
	for at := 0; ; {
		kind, start, _ := scan(script, at)
		if kind == endOfText {
			return statements, Piece{Offset: len(script)}
		}
		command := script[start] == ':'
		end, next, finished := pieceEnd(script, start, command)
		if !finished && !command {
			return statements, Piece{script[start:], start}
		}
		if end > start {
			statements = append(statements, Piece{script[start:end], start})
		}
		at = next
	}
}

// pieceEnd returns where the last token before a semicolon ends, and where to go on.
func pieceEnd(script string, start int, oneLine bool) (end, next int, semicolon bool) {
	for end = start; ; {
		kind, from, to := scan(script, end)
		if oneLine && end+lineLength(script[end:to]) < to {
			if lineEnd := end + lineLength(script[end:to]); lineEnd > from {
				return lineEnd, lineEnd, false // in a quote that the line leaves open
			}
			return end, end, false
		}
		if kind == endOfText || script[from:to] == ";" {
			return end, to, kind != endOfText
		}
		end = to
	}
}
