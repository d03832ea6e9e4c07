// Package hugepage allocates the arrays that grow with a mesh.
package hugepage

import "unsafe"

// hugePage is the size of a huge page on the systems that have them.
const hugePage = 2 << 20

// Make is make([]T, n), on huge pages where the system offers them on request. Faulting in small pages
// one by one would otherwise take a third of the time of a check.
func Make[T any](n int) []T {
	s := make([]T, n)
	if size := n * int(unsafe.Sizeof(*new(T))); size >= hugePage {
		adviseHuge(uintptr(unsafe.Pointer(&s[0])), uintptr(size))
	}
	return s
}
