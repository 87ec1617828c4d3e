package ingest

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// A fileCase gives either a transcript or an error that has the text refusal. A transcript of
// quads is in N-Quads. With no text, the file is read from testdata.
type fileCase struct {
	name, text             string
	want, warning, refusal string
	opts                   ReadOptions
}

func contentsOf(path string) string {
	file := must(File(path).Open())
	defer func() { must(0, file.Close()) }()
	return string(must(io.ReadAll(file)))
}

func textsOf(cases []fileCase) (texts []string) {
	for _, c := range cases {
		if len(c.text) < chunkBytes {
			texts = append(texts, c.text)
		}
	}
	return texts
}

func (c fileCase) input() Input {
	if c.text == "" {
		return File(filepath.Join("testdata", c.name))
	}
	return text(c.name, c.text)
}

// checkOutcome reports whether the file was read, as it should have been.
func (c fileCase) checkOutcome(t *testing.T, report Report, err error) bool {
	t.Helper()
	if (err == nil) != (c.refusal == "") || (err != nil && !strings.Contains(err.Error(), c.refusal)) {
		t.Errorf("%s: the error is %v, want %q", c.name, err, c.refusal)
	}
	warnings := strings.Join(report.Warnings, "\n")
	if err == nil && (!strings.Contains(warnings, c.warning) || (c.warning == "") != (warnings == "")) {
		t.Errorf("%s: the warnings are %q, want %q", c.name, warnings, c.warning)
	}
	return err == nil
}

func (c fileCase) check(t *testing.T, in Input) {
	t.Helper()
	var got transcript
	report, err := Read(t.Context(), in, c.opts, &got)
	if c.checkOutcome(t, report, err) && strings.Join(got, " ") != c.want {
		t.Errorf("%s:\n got %s\nwant %s", c.name, strings.Join(got, " "), c.want)
	}
}

func checkFiles(t *testing.T, cases []fileCase) {
	t.Helper()
	for _, c := range cases {
		c.check(t, c.input())
	}
}

func folderOf(t *testing.T, namesAndTexts ...string) string {
	t.Helper()
	folder := t.TempDir()
	for i := 0; i < len(namesAndTexts); i += 2 {
		path := filepath.Join(folder, namesAndTexts[i])
		must(0, os.MkdirAll(filepath.Dir(path), 0o700))
		must(0, os.WriteFile(path, []byte(namesAndTexts[i+1]), 0o600))
	}
	return folder
}

func TestPointersAreRefusedUnderAnyName(t *testing.T) {
	lfs := contentsOf("testdata/pointer.csv")
	const key = "SHA256E-s12--3f.csv"
	pointers := map[string]string{
		lfs:          "Git LFS",
		gzipped(lfs): "Git LFS",
		"\ufeff" + strings.ReplaceAll(lfs, "\n", "\r\n"):                   "Git LFS",
		"\xff\xfe" + strings.Join(strings.Split(lfs, ""), "\x00") + "\x00": "Git LFS",
		"/annex/objects/" + key + "\n":                                     "git-annex",
		"../.git/annex/objects/Xk/9q/" + key + "/" + key:                   "git-annex",
	}
	for pointer, cause := range pointers {
		for _, f := range formats {
			fileCase{refusal: cause, opts: ReadOptions{Format: f.name}}.check(t, text("f", pointer))
			for _, extension := range f.extensions {
				fileCase{refusal: cause}.check(t, text("f"+extension+".gz", pointer))
			}
		}
	}
	checkFiles(t, []fileCase{
		{
			name: "paths.txt",
			text: "/annex/objects/a--b /annex/objects/c\n",
			want: "/annex/objects/a--b>/annex/objects/c",
		},
		{name: "versions.txt", text: "version 2\n", want: "version>2"},
	})
}

func TestAnnexedFileThatWasNotFetched(t *testing.T) {
	link := filepath.Join(t.TempDir(), "edges.csv")
	if err := os.Symlink(".git/annex/objects/Xk/9q/MD5-s1--3f/MD5-s1--3f", link); err != nil {
		t.Skip("links cannot be made:", err)
	}
	_, err := Read(t.Context(), File(link), ReadOptions{}, new(transcript))
	if !errors.Is(err, fs.ErrNotExist) || !strings.Contains(err.Error(), "git annex get") {
		t.Errorf("got %v", err)
	}
}

// In these formats the end is marked, so no cut may pass for a smaller graph.
func TestNoCutPassesForAWholeFile(t *testing.T) {
	for name, whole := range map[string]string{
		"f.xlsx":    contentsOf("testdata/codes.xlsx"),
		"f.parquet": contentsOf("testdata/float16.parquet"),
		"f.jsonld":  contentsOf("testdata/people.jsonld"),
		"f.tntp":    "<NUMBER OF LINKS> 2\n~ from to length ;\n1 2 30 ;\n2 3 45 ;",
		"f.ttl":     `<a> <p> [ <q> ( 1 "two" ) ] , <b> ; <r> """x""" .`,
		"f.gml":     "graph [ edge [ source 1 target 2 ] edge [ source 2 target 3 ] ]",
		"f.csv.gz":  gzipped("a,b\nb,c\n"),
	} {
		whole = strings.TrimRight(whole, "\n")
		if _, _, err := readText(t.Context(), name, whole, ReadOptions{}); err != nil {
			t.Errorf("the whole of %s: %v", name, err)
		}
		for size := 1; size < len(whole); size += 1 + len(whole)/200 {
			if got, _, err := readText(t.Context(), name, whole[:size], ReadOptions{}); err == nil {
				t.Errorf("%d bytes of %s gave %q", size, name, got)
			}
		}
	}
}

func TestFoldersOfParquet(t *testing.T) {
	ab := contentsOf("testdata/parts.parquet/year=2023/part-0.parquet")
	bc := contentsOf("testdata/parts.parquet/year=2024/part-0.parquet")
	renamed := ReadOptions{Columns: []string{"target", "source", "weight"}}
	for _, c := range []struct {
		files []string
		fileCase
	}{
		{[]string{"y=2023/0", ab, "y=2024/0", bc}, fileCase{want: "a>b{y=2023} b>c{y=2024}"}},
		{[]string{"0", ab, "_SUCCESS", "", ".0.crc", "x", "_temporary/0/1", bc, ".git/x", ""}, fileCase{want: "a>b"}},
		{[]string{"k=x%20y%2Fz/_n=50%/0", ab}, fileCase{want: "a>b{k=x y/z _n=50%}"}},
		{[]string{"k=" + hiveNull + "/plain/0", ab}, fileCase{want: "a>b"}},
		{[]string{"predicate=-knows/time=1970-01-02/0", ab}, fileCase{want: "a-knows>b{time=86400}"}},
		{[]string{"source=z/0", ab}, fileCase{want: "a>b"}},
		{[]string{"n=2/0", ab}, fileCase{want: "b>a{weight=2}", opts: renamed}},
		{[]string{"m=2/0", ab, "n=2/0", bc}, fileCase{refusal: "not those of the files before", opts: renamed}},
		{[]string{"weight=x/0", ab}, fileCase{refusal: `weight=x/0:1: the weight "x"`}},
		{[]string{"0", ab, "1", bc[:100]}, fileCase{refusal: "/1: this is not Parquet, or is damaged or cut short"}},
		{[]string{"0", ab, "1", contentsOf("testdata/pointer.csv")}, fileCase{refusal: "Git LFS"}},
		{[]string{"0", ab, "notes.txt", "a b"}, fileCase{refusal: "only Parquet files, and notes.txt is none"}},
		{[]string{"_SUCCESS", ""}, fileCase{refusal: "is a directory with no Parquet files"}},
		{[]string{"0", ab, "_delta_log/0.json", "{}"}, fileCase{refusal: "Delta Lake"}},
		{[]string{"t/0", ab, "t/_delta_log/0.json", "{}"}, fileCase{refusal: "t is a Delta Lake table"}},
	} {
		c.name = c.files[0]
		c.check(t, File(folderOf(t, c.files...)))
	}
}

func TestSpoolKeepsEveryByte(t *testing.T) {
	for _, size := range []int{0, maxHeldBytes - 1, maxHeldBytes, maxHeldBytes + 1} {
		want := strings.Repeat("abcdefg", size/7+1)[:size]
		copied, release, err := spool(strings.NewReader(want))
		if err != nil || string(must(io.ReadAll(copied))) != want {
			t.Errorf("%d bytes differ: %v", size, err)
		}
		release()
	}
}
