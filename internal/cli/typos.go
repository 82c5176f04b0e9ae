package cli

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// errUnknownCommand suggests commands of a similar name, and those of the same
// name one level down.
func errUnknownCommand(group *cobra.Command, name string) error {
	var meant []string
	for _, child := range group.Commands() {
		for _, grandchild := range child.Commands() {
			if grandchild.Name() == name {
				meant = append(meant, child.Name()+" "+name)
			}
		}
	}
	if len(meant) == 0 {
		meant = group.SuggestionsFor(name)
	}
	return usagef("unknown command %q%s", name, didYouMean(meant))
}

func didYouMean(choices []string) string {
	if len(choices) == 0 {
		return ""
	}
	return "; did you mean " + strings.Join(choices, " or ") + "?"
}

// explainFlagError rewords the errors of the flag parser, which speak of Go.
func explainFlagError(cmd *cobra.Command, err error) error {
	if unknown, ok := errors.AsType[*pflag.NotExistError](err); ok {
		if word := unknown.GetSpecifiedShortnames(); word != "" {
			if name, _, _ := strings.Cut(word, "="); cmd.Flags().Lookup(name) != nil {
				return fmt.Errorf("unknown flag -%s; did you mean --%s?", name, name)
			}
			return fmt.Errorf("unknown flag -%s; put -- before arguments that start with a dash", word)
		}
		return fmt.Errorf("unknown flag --%s%s", unknown.GetSpecifiedName(), didYouMean(similarFlags(cmd, unknown.GetSpecifiedName())))
	}
	if invalid, ok := errors.AsType[*pflag.InvalidValueError](err); ok {
		return fmt.Errorf("--%s is %q; %w", invalid.GetFlag().Name, invalid.GetValue(), valueAdvice(invalid.GetFlag(), invalid.Unwrap()))
	}
	return err
}

// similarFlags borrows cobra's measure of likeness, which it offers only for commands.
func similarFlags(cmd *cobra.Command, name string) (similar []string) {
	flags := &cobra.Command{SuggestionsMinimumDistance: min(2, len(name)/2)}
	cmd.Flags().VisitAll(func(flag *pflag.Flag) {
		flags.AddCommand(&cobra.Command{Use: "--" + flag.Name, Hidden: flag.Hidden, Run: func(*cobra.Command, []string) {}})
	})
	return flags.SuggestionsFor("--" + name)
}

// valueAdvice says what a flag takes. Our own kinds of flag do so in their errors.
func valueAdvice(flag *pflag.Flag, cause error) error {
	switch flag.Value.Type() {
	case "duration":
		return errors.New("give a time with its unit, such as 500ms, 30s or 10m")
	case "int":
		return errors.New("give a whole number")
	case "bool":
		return errors.New("give true or false")
	default:
		return cause
	}
}
