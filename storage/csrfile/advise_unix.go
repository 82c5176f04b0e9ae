//go:build unix

package csrfile

import "golang.org/x/sys/unix"

func advise(mapped []byte, hint Hint) error {
	return unix.Madvise(mapped, [...]int{
		HintDefault:    unix.MADV_NORMAL,
		HintSequential: unix.MADV_SEQUENTIAL,
		HintRandom:     unix.MADV_RANDOM,
		HintWillNeed:   unix.MADV_WILLNEED,
		HintDontNeed:   unix.MADV_DONTNEED,
	}[hint])
}
