package layout

import (
	"fmt"
	"go/types"
	"slices"
	"strings"
)

// A describer writes exported declarations as lines of "name: signature". The lines leave out what
// a caller cannot depend on: the names of parameters, and whether a type's name is an alias.
type describer struct {
	// spell gives the text for a named type.
	spell func(*types.TypeName) string
}

func qualifiedName(object types.Object) string {
	if object.Pkg() == nil {
		return object.Name()
	}
	return object.Pkg().Path() + "." + object.Name()
}

// describe returns a line for each exported name, field and method of some packages, sorted.
func (d describer) describe(packages []*types.Package) []string {
	var lines []string
	for _, p := range packages {
		for _, name := range p.Scope().Names() {
			if object := p.Scope().Lookup(name); object.Exported() {
				lines = append(lines, d.object(object)...)
			}
		}
	}
	slices.Sort(lines)
	return slices.Compact(lines)
}

func (d describer) object(object types.Object) []string {
	name := qualifiedName(object)
	switch object := object.(type) {
	case *types.Const:
		return []string{name + ": const " + d.text(object.Type()) + " = " + object.Val().ExactString()}
	case *types.Var:
		return []string{name + ": var " + d.text(object.Type())}
	case *types.Func:
		return []string{name + ": " + d.text(object.Type())}
	}
	t := object.Type()
	shape := "struct"
	if _, isStruct := t.Underlying().(*types.Struct); !isStruct {
		shape = d.text(t.Underlying())
	}
	return slices.Concat([]string{name + ": type " + shape}, d.fields(name, t, nil), d.methods(name, t))
}

// fields describes the fields of a struct, promoted ones too. outer holds the types that embed it.
func (d describer) fields(owner string, t types.Type, outer []types.Type) []string {
	if pointer, ok := t.Underlying().(*types.Pointer); ok {
		t = pointer.Elem()
	}
	structure, ok := t.Underlying().(*types.Struct)
	if !ok || slices.Contains(outer, t) {
		return nil
	}
	var lines []string
	for field := range structure.Fields() {
		if field.Exported() {
			lines = append(lines, owner+"."+field.Name()+": field "+d.text(field.Type()))
		}
		if field.Embedded() {
			lines = append(lines, d.fields(owner, field.Type(), append(outer, t))...)
		}
	}
	return lines
}

// methods describes the method sets of a type and of a pointer to it.
func (d describer) methods(owner string, t types.Type) []string {
	var lines []string
	for receiver, kind := range map[types.Type]string{t: "value", types.NewPointer(t): "pointer"} {
		for method := range types.NewMethodSet(receiver).Methods() {
			if method.Obj().Exported() {
				lines = append(lines, fmt.Sprintf("%s.%s: %s method %s", owner, method.Obj().Name(), kind, d.text(method.Type())))
			}
		}
	}
	return lines
}

func (d describer) text(t types.Type) string {
	switch t := types.Unalias(t).(type) {
	case *types.Named:
		text := d.spell(t.Obj())
		for argument := range t.TypeArgs().Types() {
			text += "[" + d.text(argument) + "]"
		}
		return text
	case *types.Pointer:
		return "*" + d.text(t.Elem())
	case *types.Slice:
		return "[]" + d.text(t.Elem())
	case *types.Array:
		return fmt.Sprintf("[%d]%s", t.Len(), d.text(t.Elem()))
	case *types.Map:
		return "map[" + d.text(t.Key()) + "]" + d.text(t.Elem())
	case *types.Signature:
		parameters := d.tuple(t.Params())
		if t.Variadic() {
			parameters += "..."
		}
		return "func(" + parameters + ") (" + d.tuple(t.Results()) + ")"
	default:
		return t.String()
	}
}

func (d describer) tuple(tuple *types.Tuple) string {
	var parts []string
	for variable := range tuple.Variables() {
		parts = append(parts, d.text(variable.Type()))
	}
	return strings.Join(parts, ", ")
}
