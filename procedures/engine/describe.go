package engine

import "slices"

// A Description is a procedure's declaration as help and JSON give it.
type Description struct {
	Name       string                 `json:"name"`
	Summary    string                 `json:"summary"`
	Details    string                 `json:"details"`
	Resumes    bool                   `json:"resumes"`
	Saving     string                 `json:"saving"` // A sentence on what happens after a change.
	Parameters []ParameterDescription `json:"parameters"`
	Columns    []Column               `json:"columns"`
}

// A ParameterDescription is part of a [Description].
type ParameterDescription struct {
	Name     string   `json:"name"`
	Summary  string   `json:"summary"`
	Type     Type     `json:"type"`
	Accepts  string   `json:"accepts"` // The type with its range or choices, in words.
	Choices  []string `json:"choices,omitempty"`
	Default  Value    `json:"default"`
	Required bool     `json:"required"`
	Shared   bool     `json:"shared"` // Every procedure takes it.
}

// DefaultText returns the default as help shows it.
func (p ParameterDescription) DefaultText() string {
	if p.Required {
		return "required"
	}
	return p.Default.String()
}

// Describe returns the procedure's description.
func (p *Procedure) Describe() Description {
	d := Description{
		Name:    p.Name,
		Summary: p.Summary,
		Details: p.Details,
		Resumes: p.Resumes(),
		Columns: slices.Clone(p.Columns),
	}
	switch {
	case p.OneOff:
		d.Saving = "Not saved."
	case p.Resumes():
		d.Saving = "Resumes after a change."
	default:
		d.Saving = "Cached until the view changes."
	}
	for _, parameter := range p.all {
		shared := slices.ContainsFunc(sharedParameters, func(s Parameter) bool {
			return s.Summary == parameter.Summary
		})
		d.Parameters = append(d.Parameters, ParameterDescription{
			Name:     parameter.Name,
			Summary:  parameter.Summary,
			Type:     parameter.Type,
			Accepts:  parameter.accepts(),
			Choices:  parameter.Choices,
			Default:  parameter.Default,
			Required: parameter.Required,
			Shared:   shared,
		})
	}
	return d
}
