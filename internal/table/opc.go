package table

import (
	"archive/zip"
	"bytes"
	"fmt"
	"net/url"
	"path"
	"strings"
)

const mostParts = 20_000

// An archive is a zip file by the Open Packaging Conventions (ECMA-376, part 2),
// in which parts find each other by relationships and not by fixed names.
type archive struct {
	limits Limits
	parts  map[string]*zip.File // by partName
}

func damaged(cause error) error {
	return fmt.Errorf("the workbook is damaged (%w); open it and save it again, or ask for it again", cause)
}

func (p *archive) tooLarge() error {
	return fmt.Errorf("the workbook is larger than %d MB when unzipped; %s", p.limits.Unzipped/mb, p.limits.Cure)
}

func openArchive(data []byte, limits Limits) (*archive, error) {
	// archive/zip loads the whole index of parts, each of which starts with this mark.
	if bytes.Count(data, []byte("PK\x01\x02")) > mostParts {
		return nil, fmt.Errorf("the archive has more than %d parts; %s", mostParts, saveCure)
	}
	z, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, damaged(err)
	}
	p := &archive{limits, map[string]*zip.File{}}
	// archive/zip fails a part that outgrows its stated size, so the sum is a true bound.
	left := uint64(limits.Unzipped)
	for _, f := range z.File {
		if f.UncompressedSize64 > left {
			return nil, p.tooLarge()
		}
		left -= f.UncompressedSize64
		if f.FileInfo().IsDir() && f.UncompressedSize64 == 0 {
			continue
		}
		name := partName("", f.Name)
		if p.parts[name] != nil {
			return nil, damaged(fmt.Errorf("it holds %s twice", name))
		}
		p.parts[name] = f
	}
	return p, nil
}

// partName gives one spelling to a reference from within a folder. Writers
// differ in case, slashes and percent-encoding, even within one file.
func partName(folder, reference string) string {
	if decoded, err := url.PathUnescape(reference); err == nil {
		reference = decoded
	}
	reference = strings.ToLower(strings.ReplaceAll(reference, `\`, "/"))
	if path.IsAbs(reference) {
		folder = ""
	}
	return path.Join("/", folder, reference)[1:]
}

// A relation leads from one part to another.
type relation struct {
	id string
	// kind is the last word of the type, which is the same in strict and in
	// transitional OOXML.
	kind string
	part string
}

// relations returns those of a part, or of the package itself for "".
func (p *archive) relations(source string) (found []relation, err error) {
	folder, name := path.Split(source)
	err = p.walk(folder+"_rels/"+name+".rels", func(t token) error {
		if t.opens != "Relationship" || t.attr("TargetMode") == "External" {
			return nil
		}
		if len(found) == mostParts {
			return fmt.Errorf("the workbook links more than %d parts; %s", mostParts, saveCure)
		}
		found = append(found, relation{t.name("Id"), path.Base(t.name("Type")), partName(folder, t.name("Target"))})
		return nil
	})
	return found, err
}

// related returns the first part of a kind that is really there, or "".
func (p *archive) related(relations []relation, kind string) string {
	for _, r := range relations {
		if r.kind == kind && p.parts[r.part] != nil {
			return r.part
		}
	}
	return ""
}
