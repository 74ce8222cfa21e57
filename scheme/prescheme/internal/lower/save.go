package lower

import (
	"piton-lsp/scheme/prescheme/internal/pure"
	"piton-lsp/scheme/prescheme/origin"
)

// A saver closes the procedures. A local that another procedure names gets a home: a global that is
// assigned in the procedure that binds the local, and read in the others. That costs one assignment
// however many loops and calls the local outlasts, where passing it along costs an operand for each.
//
// The same walk flattens the Begins and Lets that the other passes have nested.
type saver struct {
	program  *pure.Program
	noInline bool
	homes    map[*pure.Variable]*pure.Variable
	// bound has the locals of the procedure at hand, each with the variable to read for it.
	bound map[*pure.Variable]*pure.Variable
}

func save(program *pure.Program, noInline bool) {
	s := &saver{program: program, noInline: noInline, homes: map[*pure.Variable]*pure.Variable{}}
	for _, global := range program.Globals {
		s.bound = map[*pure.Variable]*pure.Variable{}
		global.Init = s.rewrite(global.Init)
	}
	main := &pure.Procedure{Body: program.Body}
	all := append([]*pure.Procedure{main}, program.Procedures...)
	for _, procedure := range all {
		s.findHomes(procedure)
	}
	for _, procedure := range all {
		s.close(procedure)
	}
	program.Body = main.Body
}

// findHomes gives one to each local that a procedure names but does not bind, or that a debugger will show.
func (s *saver) findHomes(procedure *pure.Procedure) {
	own := map[*pure.Variable]bool{}
	for _, parameter := range procedure.Parameters {
		own[parameter] = true
	}
	s.homeAll(procedure.Saved, procedure.Site)
	pure.Inspect(procedure.Body, func(e pure.Expr) {
		switch e := e.(type) {
		case *pure.Let:
			own[e.Variables[0]] = true
		case *pure.Call:
			s.homeAll(e.Saved, e.Site)
		case *pure.Ref:
			if !e.Variable.Global && !own[e.Variable] {
				s.home(e.Variable, e.Site)
			}
		}
	})
}

// homeAll replaces the locals in a list with their homes. Lists share their tails, so it stops at the first home.
func (s *saver) homeAll(list *pure.Saved, site *origin.Site) {
	for ; list != nil && !list.Global.Global; list = list.Next {
		list.Global = s.home(list.Global, site)
	}
}

func (s *saver) home(local *pure.Variable, site *origin.Site) *pure.Variable {
	if s.homes[local] == nil {
		unset := &pure.Unspecified{Node: added(site, local.Type)}
		s.homes[local] = &pure.Variable{Name: local.Name, Type: local.Type, Global: true, Init: unset, Source: local.Source}
		s.program.Globals = append(s.program.Globals, s.homes[local])
	}
	return s.homes[local]
}

func (s *saver) close(procedure *pure.Procedure) {
	s.bound = map[*pure.Variable]*pure.Variable{}
	var homed []*pure.Variable
	for _, parameter := range procedure.Parameters {
		s.bound[parameter] = parameter
		if s.homes[parameter] != nil {
			homed = append(homed, parameter)
		}
	}
	places := []*pure.Expr{&procedure.Body}
	if len(homed) > 0 && !s.noInline {
		places = placesToSave(procedure, len(homed))
	}
	for _, place := range places {
		var items []pure.Expr
		for _, parameter := range homed {
			items = append(items, assign(procedure.Site, s.homes[parameter], read(procedure.Site, parameter)))
		}
		*place = begin(append(items, *place)...)
	}
	procedure.Body = s.rewrite(procedure.Body)
	retype(procedure.Body)
}

func (s *saver) rewrite(e pure.Expr) pure.Expr {
	switch e := e.(type) {
	case *pure.Begin, *pure.Let:
		return s.block(e)
	case *pure.Ref:
		if own := s.bound[e.Variable]; own != nil {
			e.Variable = own
		} else if !e.Variable.Global {
			e.Variable = s.homes[e.Variable]
		}
	}
	for slot := range pure.Slots(e) {
		*slot = s.rewrite(*slot)
	}
	return e
}

// block rewrites a nest of Begins and Lets.
func (s *saver) block(e pure.Expr) pure.Expr {
	var b block
	for {
		switch form := e.(type) {
		case *pure.Begin:
			last := len(form.Items) - 1
			for _, item := range form.Items[:last] {
				s.command(&b, s.rewrite(item))
			}
			e = form.Items[last]
		case *pure.Let:
			s.bind(&b, form.Site, form.Variables[0], s.rewrite(form.Values[0]))
			e = form.Body
		default:
			return b.finish(s.rewrite(e))
		}
	}
}

// command adds an expression whose value is not wanted.
func (s *saver) command(b *block, e pure.Expr) {
	if nested, ok := e.(*pure.Begin); ok {
		for _, item := range nested.Items {
			s.command(b, item)
		}
	} else if !isLeaf(e) || s.noInline && !e.Info().Site.Generated {
		keepEarlyReads(&e)
		b.commands = append(b.commands, e)
	}
}

// keepEarlyReads binds an unwanted value if reading it may fail, since a back end would skip the read.
func keepEarlyReads(slot *pure.Expr) {
	if ref, ok := (*slot).(*pure.Ref); ok && ref.Variable.UsedEarly {
		unused := &pure.Variable{Name: "unused", Type: ref.Type}
		*slot = let(ref.Site.AsGenerated(), unused, ref, read(ref.Site, unused))
		return
	}
	for inner := range pure.Slots(*slot) {
		if pure.GivesValue(*slot, inner) {
			keepEarlyReads(inner)
		}
	}
}

func (s *saver) bind(b *block, site *origin.Site, local *pure.Variable, value pure.Expr) {
	home := s.homes[local]
	copied, isRef := value.(*pure.Ref)
	switch {
	case s.noInline:
		s.bound[local] = local
		b.bind(site, local, value, false)
		if home != nil {
			s.command(b, assign(site, home, read(site, local)))
		}
	case home != nil:
		s.command(b, assign(site, home, value))
	case isRef && !copied.Variable.Global:
		s.bound[local] = copied.Variable
	default:
		s.bound[local] = local
		b.bind(site, local, value, true)
	}
}
