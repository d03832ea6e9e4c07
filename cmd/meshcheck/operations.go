package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/meshcheck/meshcheck/microsphere"
	"github.com/meshcheck/meshcheck/offset"
	"github.com/meshcheck/meshcheck/pipeline"
	"github.com/meshcheck/meshcheck/repair"
)

func (p *program) repairCommand() *cli.Command {
	var opts pipeline.RepairOptions
	return p.command(operation{
		name: "repair", usage: "save a valid solid, changing as little as possible", argsUsage: "[flags] IN -o OUT | --in-place FILE|DIR...",
		description: describe(`What is saved passes "meshcheck --profile manifold" when it is read back. If that cannot
be reached, nothing is written and the exit code is 1.`,
			"meshcheck repair part.stl -o fixed.stl",
			"meshcheck repair scan.ply -o scan.3mf --keep largest --max-hole 20",
			"meshcheck repair relief.obj -o relief.stl --thicken 2",
			"meshcheck repair scan.obj -o print.stl --up y --size 80 --base 3",
			"meshcheck repair downloads/ -o fixed/ --timeout 1m",
			"meshcheck repair --in-place parts/"),
		flags: slices.Concat([]cli.Flag{
			epsilonFlag(&opts.Epsilon, &opts.AutoEpsilon),
			lengthFlag("weld", "sew cracks up to `W` wide (default: 1/10,000 of the diagonal, or 1/100 where rims run side by side)", &opts.Weld),
			lengthFlag("max-hole", "fail rather than fill a hole more than `L` across", &opts.MaxHole),
			lengthFlag("max-deviation", "fail rather than move the surface by more than `D`", &opts.MaxDeviation),
			keepFlag(&opts.Keep),
			microspheresFlag(&opts.Microspheres, "where parts touch"),
			lengthFlag("thicken", "make open sheets solids `T` thick (default: 1/250 of the diagonal)", &opts.Thicken),
			choiceFlag("sheets", "do `WHAT` with blades, leaves and other sheets: thicken (default) or drop", &opts.Sheets, repair.ThickenSheets, repair.DropSheets),
			switchFlag("allow-contacts", "let parts touch in an edge or a point (profile body)", &opts.AllowContacts),
		}, placementFlags(&opts.Placement), preparationFlags(&opts.Preparation)),
		offersInPlace: true, offersPage: true, offersFolder: true,
		run: func(ctx context.Context, in []pipeline.Input, out pipeline.Output, progress pipeline.Progress) (*pipeline.Result, error) {
			own := opts // several files may be in work
			own.Progress = progress
			return pipeline.Repair(ctx, in[0], out, own)
		},
	})
}

func (p *program) offsetCommand() *cli.Command {
	var opts pipeline.OffsetOptions
	var radius, delta *float64
	return p.command(operation{
		name: "offset", usage: "grow or shrink a solid, with round or sharp corners", argsUsage: "[flags] IN -o OUT --radius R | --delta D",
		description: describe(`What is saved passes "meshcheck --profile manifold" when it is read back, unless nothing is
left, or the input is flat and is offset in its own plane. A broken input is repaired first.`,
			"meshcheck offset part.stl -o larger.stl --radius 0.3",
			"meshcheck offset part.stl -o core.stl --delta -2 --keep largest",
			"meshcheck offset scan.ply -o case.3mf --radius 3 --tolerance 0.1"),
		flags: []cli.Flag{
			newFlag("radius", "offset by `R` with round corners: outward, or inward if negative", parseFinite, func(x float64) { radius = &x }),
			newFlag("delta", "move the faces by `D` and keep corners sharp", parseFinite, func(x float64) { delta = &x }),
			lengthFlag("tolerance", "stay within `T` of the true surface (default: a fiftieth of the distance)", &opts.Tolerance),
			lengthFlag("mitre-limit", "with --delta, cut corners flat at `N` times the distance (default 4)", &opts.MitreLimit),
			choiceFlag("method", "offset by `METHOD`: auto (default: the cheaper), exact or field", &opts.Method, offset.Auto, offset.Exact, offset.Field),
			epsilonFlag(&opts.Epsilon, &opts.AutoEpsilon),
			keepFlag(&opts.Keep),
			microspheresFlag(&opts.Microspheres, "at contacts and awkward vertices"),
			lengthFlag("microsphere-ratio", "make micro-spheres `N` times smaller than the distance (default 1000)", &opts.MicrosphereRatio),
		},
		offersPage: true,
		inputs: func(operands []string) ([]string, error) {
			if (radius == nil) == (delta == nil) {
				return nil, errors.New("give either --radius for round corners or --delta for sharp ones")
			}
			opts.Sharp = delta != nil
			if err := (offset.Options{MitreLimit: opts.MitreLimit, MicrosphereRatio: opts.MicrosphereRatio}).Validate(); err != nil {
				return nil, err
			}
			return oneInput(operands)
		},
		run: func(ctx context.Context, in []pipeline.Input, out pipeline.Output, progress pipeline.Progress) (*pipeline.Result, error) {
			opts.Progress = progress
			return pipeline.Offset(ctx, in[0], *cmp.Or(radius, delta), out, opts)
		},
	})
}

func (p *program) minkowskiCommand() *cli.Command {
	var opts pipeline.MinkowskiOptions
	sphere := newFlag("sphere", "add a sphere of radius `R`; the radii of several add up", func(text string) (float64, error) {
		x, err := parseFinite(text)
		if err == nil && x < 0 {
			err = fmt.Errorf(`a sphere's radius cannot be negative: %g would work, and "meshcheck offset --radius %g" shrinks`, -x, x)
		}
		return x, err
	}, func(x float64) { opts.Spheres = append(opts.Spheres, x) })
	valueOf(sphere).repeats = true
	return p.command(operation{
		name: "minkowski", usage: "sweep meshes and spheres over each other", argsUsage: "[flags] A [B...] -o OUT",
		description: describe(`The meshes may be concave, or sheets, lines and points. What is saved passes
"meshcheck --profile manifold" when it is read back, unless the sum has no volume.`,
			"meshcheck minkowski part.stl tool.stl -o swept.stl",
			"meshcheck minkowski wire.obj --sphere 1.5 -o tube.stl"),
		flags: []cli.Flag{
			sphere,
			lengthFlag("tolerance", "stay within `T` of the true sphere (default: a fiftieth of its radius)", &opts.Tolerance),
			epsilonFlag(&opts.Epsilon, &opts.AutoEpsilon),
			keepFlag(&opts.Keep),
		},
		offersPage: true,
		inputs: func(operands []string) ([]string, error) {
			if len(operands) == 0 || len(operands) == 1 && opts.Spheres == nil {
				return nil, errors.New("name two or more files, or one and a --sphere")
			}
			return operands, nil
		},
		run: func(ctx context.Context, in []pipeline.Input, out pipeline.Output, progress pipeline.Progress) (*pipeline.Result, error) {
			opts.Progress = progress
			return pipeline.Minkowski(ctx, in, out, opts)
		},
	})
}

var booleans = []string{string(pipeline.Union), string(pipeline.Intersect), string(pipeline.Subtract)}

func (p *program) booleanCommand() *cli.Command {
	var opts pipeline.BooleanOptions
	var chosen pipeline.Operation
	return p.command(operation{
		name: "boolean", usage: "unite, intersect or subtract solids", argsUsage: "[flags] union|intersect|subtract A B... -o OUT",
		description: describe(`Parts that touch fuse, and a hole that is flush with a face goes through. What is saved
passes "meshcheck --profile manifold" when it is read back, unless nothing is left.`,
			"meshcheck boolean union body.stl handle.stl -o mug.stl",
			"meshcheck boolean subtract plate.stl bolt.stl nut.stl -o drilled.stl"),
		flags: []cli.Flag{
			lengthFlag("tolerance", "move operands by at most `T` to clear contacts (default: 1/10,000 of the diagonal)", &opts.Tolerance),
			epsilonFlag(&opts.Epsilon, &opts.AutoEpsilon),
		},
		offersPage: true,
		inputs: func(operands []string) ([]string, error) {
			switch {
			case len(operands) == 0:
				return nil, errors.New("say union, intersect or subtract, and name the files")
			case !slices.Contains(booleans, operands[0]):
				return nil, fmt.Errorf("the operation is union, intersect or subtract, not %q", operands[0])
			case len(operands) < 3:
				return nil, fmt.Errorf("%s needs two or more files", operands[0])
			}
			chosen = pipeline.Operation(operands[0])
			return operands[1:], nil
		},
		run: func(ctx context.Context, in []pipeline.Input, out pipeline.Output, progress pipeline.Progress) (*pipeline.Result, error) {
			opts.Progress = progress
			return pipeline.Boolean(ctx, chosen, in, out, opts)
		},
	})
}

func (p *program) convertCommand() *cli.Command {
	var opts pipeline.ConvertOptions
	return p.command(operation{
		light: true,
		name:  "convert", usage: "write a mesh in another format, as it is", argsUsage: "[flags] IN -o OUT",
		description: describe("Nothing is checked or repaired. What the output cannot carry is named in a warning.",
			"meshcheck convert scan.ply -o scan.3mf",
			"meshcheck convert part.stl -o part.stl --ascii",
			"meshcheck convert inches.stl -o part.stl --scale 25.4",
			"meshcheck convert - -o - --output-format obj < part.stl > part.obj"),
		flags: placementFlags(&opts.Placement), offersFolder: true,
		run: func(ctx context.Context, in []pipeline.Input, out pipeline.Output, progress pipeline.Progress) (*pipeline.Result, error) {
			own := opts // several files may be in work
			own.Progress = progress
			return pipeline.Convert(ctx, in[0], out, own)
		},
	})
}

func keepFlag(destination *repair.Keep) cli.Flag {
	return choiceFlag("keep", "keep `SOLIDS`: all (default) or only the largest", destination, repair.KeepAll, repair.KeepLargest)
}

func microspheresFlag(destination *microsphere.Mode, auto string) cli.Flag {
	return choiceFlag("microspheres", "fuse in tiny spheres by `MODE`: auto (default: "+auto+"), all or off",
		destination, microsphere.Auto, microsphere.All, microsphere.Off)
}
