package procedures

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"path/filepath"
	"strings"
	"testing"
)

// declarations spells each function's signature, and what each other name is set to.
func declarations(t *testing.T, pattern string) map[string]string {
	paths, err := filepath.Glob(pattern)
	if err != nil {
		t.Fatal(err)
	}
	spelt := map[string]string{}
	for _, path := range paths {
		file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.SkipObjectResolution)
		if err != nil {
			t.Fatal(err)
		}
		ast.Inspect(file, func(node ast.Node) bool {
			switch n := node.(type) {
			case *ast.FuncDecl:
				if n.Recv == nil {
					spelt[n.Name.Name] = signatureOf(n.Type)
				}
				return false
			case *ast.TypeSpec:
				if n.Assign.IsValid() {
					spelt[n.Name.Name] = types.ExprString(n.Type)
				} else {
					spelt[n.Name.Name] = "a type of its own"
				}
			case *ast.ValueSpec:
				if len(n.Values) > 0 {
					spelt[n.Names[0].Name] = types.ExprString(n.Values[0])
				}
			}
			return true
		})
	}
	return spelt
}

func signatureOf(f *ast.FuncType) string {
	signature := types.ExprString(f)
	if f.TypeParams != nil {
		signature += " for " + types.ExprString(&ast.FuncType{Params: f.TypeParams})
	}
	return signature
}

// The comparison with a release's API looks at the engine's declarations, in place of those that stand for them.
func TestFrontStandsForTheEngine(t *testing.T) {
	ofEngine := declarations(t, "engine/*.go")
	ofFront := declarations(t, "procedures.go")
	if len(ofFront) < 60 {
		t.Fatalf("found only %v", ofFront)
	}
	for name, spelt := range ofFront {
		want := "engine." + name
		if strings.HasPrefix(spelt, "func(") {
			want = ofEngine[name]
		}
		if strings.TrimSuffix(spelt, "[S]") != want {
			t.Errorf("%s is %s, want %s", name, spelt, want)
		}
	}
}
