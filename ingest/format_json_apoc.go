package ingest

import (
	"encoding/json"
	"slices"
	"strings"
)

// An apocRecord is a node or relationship as apoc.export.json writes it.
type apocRecord []member

// member returns a null for one that is missing.
func (a apocRecord) member(name string) member {
	i := slices.IndexFunc(a, func(m member) bool { return m.name == name })
	if i < 0 {
		return member{value: json.RawMessage("null")}
	}
	return a[i]
}

func (a apocRecord) text(name string) string {
	text, _ := a.member(name).term()
	return text
}

// object returns the members of one that is an object, or else none.
func (a apocRecord) object(name string) (apocRecord, error) {
	m := a.member(name)
	if m.value[0] != '{' {
		return nil, nil
	}
	return membersOf(m.value)
}

// isNode asks for APOC's members and no others, since any table of nodes may have a column "type".
func (a apocRecord) isNode() bool {
	isOther := func(m member) bool { return !slices.Contains([]string{"type", "id", "labels", "properties"}, m.name) }
	return a.text("type") == "node" && !slices.ContainsFunc(a, isOther)
}

func (a apocRecord) isRelationship() bool {
	start := a.member("start")
	end := a.member("end")
	return start.value[0] == '{' && end.value[0] == '{' && a.text("type") == "relationship"
}

// record starts one with the properties, whose names have no other meaning here.
func (a apocRecord) record() (*record, error) {
	r := new(record)
	properties, err := a.object("properties")
	for _, m := range properties {
		_, value := m.term()
		r.set(m.name, value)
	}
	return r, err
}

func (j *jsonReader) readAPOCNode(a apocRecord) error {
	r, err := a.record()
	if err != nil {
		return err
	}
	var labels []string
	list := a.member("labels")
	if json.Unmarshal(list.value, &labels) != nil {
		return badInput("a node's labels must be a list of names, not %s", excerpt(string(list.value)))
	}
	if len(labels) > 0 {
		j.setClass(r, strings.Join(labels, ";"))
	}
	r.ids[roleNode] = a.text("id")
	return j.nodeRecord(r)
}

func (j *jsonReader) readAPOCRelationship(a apocRecord) error {
	r, err := a.record()
	if err != nil {
		return err
	}
	for end, name := range map[role]string{roleSource: "start", roleTarget: "end"} {
		node, err := a.object(name)
		if err != nil {
			return err
		}
		r.ids[end] = node.text("id")
	}
	r.ids[rolePredicate] = a.text("label")
	r.edgeID = a.text("id")
	return j.edgeRecord(r)
}
