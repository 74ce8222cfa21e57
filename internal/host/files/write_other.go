//go:build !unix

package files

import (
	"io/fs"
	"os"
)

// Outside Unix, descriptors have no paths, and a FileInfo tells neither of links nor of an owner.

func isDescriptor(string) bool { return false }

func openDescriptor(path string) (*os.File, error) { return openToAppend(path) }

func hasOtherNames(fs.FileInfo) bool { return false }

func copyOwner(*os.File, fs.FileInfo) error { return nil }
