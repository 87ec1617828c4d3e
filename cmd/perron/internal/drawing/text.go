package drawing

import (
	"cmp"
	"image/color"
	"slices"
	"strings"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
)

const (
	labelSize  = 11
	labelWidth = 180
	// maxRunes is more than fit across any page.
	maxRunes = 1000
)

// fit makes text safe for XML, and cuts it to a width.
func (s *sheet) fit(text string, face font.Face, width vg.Length) string {
	nonCharacters := strings.NewReplacer("\ufffe", `\ufffe`, "\uffff", `\uffff`)
	runes := []rune(nonCharacters.Replace(s.opts.Printable(text)))
	if len(runes) <= maxRunes && face.Width(string(runes)) <= width {
		return string(runes)
	}
	runes = runes[:min(len(runes), maxRunes)]
	for len(runes) > 0 && face.Width(string(runes)+"…") > width {
		runes = runes[:len(runes)*19/20]
	}
	return string(runes) + "…"
}

func (s *sheet) caption(text string, size, y vg.Length, shade color.Color) {
	const indent = 18
	if text != "" {
		s.SetColor(shade)
		s.FillString(s.face(size), vg.Point{X: indent, Y: y}, s.fit(text, s.face(size), s.size.X-2*indent))
	}
}

// paintLabels puts each name on a side of its node where it covers no other name, and if it can no named node.
func (s *sheet) paintLabels() {
	face := s.face(labelSize)
	named := s.Nodes[:min(s.opts.Labels, len(s.Nodes))]
	var labels, nodes []vg.Rectangle
	for i := range named {
		reach := vg.Point{X: s.radii[i], Y: s.radii[i]}
		nodes = append(nodes, vg.Rectangle{Min: s.centres[i].Sub(reach), Max: s.centres[i].Add(reach)})
	}
	for i, n := range named {
		text := s.fit(cmp.Or(n.Label, n.Node), face, labelWidth)
		size := vg.Point{X: face.Width(text) + 4, Y: labelSize + 2}
		gap := s.radii[i] + 2
		if n.Marked {
			gap += ringWidth
		}
		above := vg.Point{X: -size.X / 2, Y: gap}
		right := vg.Point{X: gap, Y: -size.Y / 2}
		below := vg.Point{X: -size.X / 2, Y: -gap - size.Y}
		left := vg.Point{X: -gap - size.X, Y: -size.Y / 2}
		var free []vg.Rectangle
		for _, offset := range []vg.Point{above, right, below, left} {
			box := vg.Rectangle{Min: s.centres[i].Add(offset), Max: s.centres[i].Add(offset).Add(size)}
			if box.Min.X >= 0 && box.Max.X <= s.size.X && !overlaps(box, labels) {
				free = append(free, box)
			}
		}
		if free == nil {
			continue
		}
		offNodes := slices.IndexFunc(free, func(box vg.Rectangle) bool { return !overlaps(box, nodes) })
		box := free[max(0, offNodes)]
		labels = append(labels, box)
		s.SetColor(color.NRGBA{0xff, 0xff, 0xff, 0xc8})
		s.Fill(box.Path())
		s.SetColor(ink)
		s.FillString(face, box.Min.Add(vg.Point{X: 2, Y: 3}), text)
	}
}

func overlaps(a vg.Rectangle, others []vg.Rectangle) bool {
	return slices.ContainsFunc(others, func(b vg.Rectangle) bool {
		return a.Min.X < b.Max.X && b.Min.X < a.Max.X && a.Min.Y < b.Max.Y && b.Min.Y < a.Max.Y
	})
}
