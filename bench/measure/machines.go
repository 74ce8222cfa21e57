package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"piton-lsp/backend/fm8502"
	"piton-lsp/syntax/words"
)

// workloads names the programs in bench. expected.jsonl has the formal definitions' answers for the first three.
var workloads = []string{"fib", "lfsr", "big-fib", "sort", "sieve", "jump-table"}

type area struct {
	Name   string
	Values []string
}

type answers struct {
	Name string
	Run  struct {
		Steps uint64
		PSW   string
		Data  []area
	}
	Emulate struct {
		Instructions uint64
		Registers    [8]uint32
	}
}

func expected(name string) (*answers, error) {
	data, err := os.ReadFile("bench/expected.jsonl")
	for line := range bytes.Lines(data) {
		var a answers
		if err := json.Unmarshal(line, &a); err != nil || a.Name == name {
			return &a, err
		}
	}
	return nil, err
}

// capture returns a trial that runs a command and keeps its output.
func capture(output *[]byte, input []byte, name string, args ...string) func() error {
	return func() (err error) {
		cmd := exec.Command(name, args...)
		var complaints bytes.Buffer
		cmd.Stdin = bytes.NewReader(input)
		cmd.Stderr = &complaints
		*output, err = cmd.Output()
		if err != nil {
			return fmt.Errorf("%s %v: %w\n%.1000s%.1000s", name, args, err, *output, complaints.Bytes())
		}
		return nil
	}
}

// runJSON runs the product once and decodes what it prints.
func runJSON(into any, args ...string) (output []byte, err error) {
	err = capture(&output, nil, *product, append(args, "--json")...)()
	if err == nil {
		err = json.Unmarshal(output, into)
	}
	return output, err
}

// result returns, in decimal, the value that the Lua version of a workload prints.
func result(data []area) string {
	at := slices.IndexFunc(data, func(a area) bool { return a.Name == "RESULT" || a.Name == "STATE" })
	tag, value, _ := strings.Cut(data[at].Values[0], " ")
	value = strings.NewReplacer("(", "", ")", "", " ", "").Replace(value)
	if tag == "(BITV" {
		number, _ := strconv.ParseUint(value, 2, 64)
		return fmt.Sprint(number)
	}
	return value
}

func measureInterpreter() error {
	header("`run`", "Piton steps", "piton-lsp", "Lua 5.4", "Ratio")
	for _, name := range workloads {
		var ours, theirs []byte
		trials := []func() error{capture(&ours, nil, *product, "run", "--json", "bench/"+name+".piton")}
		if _, err := os.Stat("bench/" + name + ".lua"); err == nil {
			trials = append(trials, capture(&theirs, nil, lua, "bench/"+name+".lua"))
		}
		times, err := medians(11, trials...)
		if err != nil {
			return err
		}
		var got answers
		if err := json.Unmarshal(ours, &got.Run); err != nil {
			return err
		}
		if want, err := expected(name); err != nil || want != nil && !reflect.DeepEqual(want.Run, got.Run) {
			return fmt.Errorf("%s: the run differs from the definition's (%v)", name, err)
		}
		if theirs == nil {
			row(name, words.Number(got.Run.Steps), times[0], "", "")
			continue
		}
		if want := strings.TrimSpace(string(theirs)); result(got.Run.Data) != want {
			return fmt.Errorf("%s: the result is %s, and Lua's is %s", name, result(got.Run.Data), want)
		}
		row(name, words.Number(got.Run.Steps), times[0], times[1], ratio(times[0], times[1]))
	}
	return nil
}

// baselineText is an image as baseline.c reads and prints it.
func baselineText(image fm8502.Image) string {
	bit := map[bool]int{true: 1}
	f := image.Flags
	return strings.NewReplacer("[", "", "]", "").Replace(fmt.Sprint(image.Registers, bit[f.C], bit[f.V], bit[f.N], bit[f.Z], len(image.Memory), image.Memory))
}

// measureTargets runs each workload's image on both processors. FM9001's is loaded high in memory.
func measureTargets() error {
	header("`emulate --image`", "On FM8502", "On FM9001", "Ratio")
	for _, name := range workloads {
		var got answers
		source := "bench/" + name + ".piton"
		if _, err := runJSON(&got.Emulate, "emulate", source); err != nil {
			return err
		}
		var runs []func() error
		for i, flags := range [][]string{{"--target=fm8502"}, {"--target=fm9001", "--load-address=0xF0000000"}} {
			text, err := runJSON(new(struct{}), append([]string{"link", source}, flags...)...)
			if err != nil {
				return err
			}
			imageFile := filepath.Join(scratch, fmt.Sprint(name, i, ".json"))
			if err := os.WriteFile(imageFile, text, 0o644); err != nil {
				return err
			}
			runs = append(runs, capture(new([]byte), nil, *product, "emulate", "--image", imageFile, "--instructions", fmt.Sprint(got.Emulate.Instructions)))
		}
		times, err := medians(5, runs...)
		if err != nil {
			return err
		}
		row(name, times[0], times[1], fmt.Sprintf("%.2f", ratio(times[1], times[0])))
	}
	return nil
}

func measureEmulator() error {
	header("`emulate --image`", "FM8502 instructions", "piton-lsp", "baseline.c", "Speed-up")
	for _, name := range workloads {
		var image fm8502.Image
		var got answers
		source, imageFile := "bench/"+name+".piton", filepath.Join(scratch, name+".json")
		text, err := runJSON(&image, "link", source)
		if err != nil {
			return err
		}
		if _, err := runJSON(&got.Emulate, "emulate", source); err != nil {
			return err
		}
		if err := os.WriteFile(imageFile, text, 0o644); err != nil {
			return err
		}
		if want, err := expected(name); err != nil || want != nil && want.Emulate != got.Emulate {
			return fmt.Errorf("%s: the emulation differs from the definition's (%v)", name, err)
		}
		var ours, theirs []byte
		count := fmt.Sprint(got.Emulate.Instructions)
		times, err := medians(5, capture(&ours, nil, *product, "emulate", "--json", "--image", imageFile, "--instructions", count),
			capture(&theirs, []byte(count+" "+baselineText(image)), *baseline))
		if err != nil {
			return err
		}
		final := struct {
			*fm8502.Image
			Changed [][2]uint32
		}{Image: &image}
		if err := json.Unmarshal(ours, &final); err != nil {
			return err
		}
		for _, change := range final.Changed {
			image.Memory[change[0]] = change[1]
		}
		if baselineText(image) != strings.TrimSpace(string(theirs)) {
			return fmt.Errorf("%s: the final machine differs from that of baseline.c", name)
		}
		r := ratio(times[1], times[0])
		row(name, words.Number(got.Emulate.Instructions), times[0], times[1], fmt.Sprintf("%.1f", r))
	}
	return nil
}
