package main

import (
	"os"
	"testing"
)

func TestThePagesAreCurrent(t *testing.T) {
	for name, update := range pages {
		if page, err := os.ReadFile("../../../docs/" + name); err != nil || string(page) != update(string(page)) {
			t.Errorf("docs/%s is out of date; run go generate ./... (%v)", name, err)
		}
	}
}
