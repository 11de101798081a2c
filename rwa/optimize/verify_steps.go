package optimize

import (
	"errors"
	"fmt"
	"slices"

	"github.com/rwad/rwad/rwa"
)

// steps replays the migration.
func (v *verifier) steps() error {
	lit := make([][]Step, len(v.p.Demands)) // the setups of each demand that are in force
	for i := range lit {
		if path := v.p.Demands[i].Current; len(path) > 0 {
			lit[i] = []Step{{Path: path}}
		}
	}
	for n, step := range v.s.Steps {
		i := step.Demand
		if i < 0 || i >= len(lit) {
			return fmt.Errorf("step %d: there is no demand %d", n+1, i)
		}
		var err error
		switch {
		case v.routeOnly(i):
			err = errors.New("only a route was asked for")
		case slices.Equal(v.p.Demands[i].Current, v.s.Results[i].Path):
			err = errors.New("it stays as it is, so it needs no step")
		case step.Setup:
			lit[i], err = append(lit[i], step), v.setUp(step)
		default:
			lit[i], err = v.takeDown(step, lit[i])
		}
		if err != nil {
			return fmt.Errorf("step %d: demand %d: %w", n+1, i, err)
		}
	}
	for i, paths := range lit {
		result := &v.s.Results[i]
		arrived := len(paths) == 1 && !paths[0].Temporary && slices.Equal(paths[0].Path, result.Path)
		if result.Found && !v.routeOnly(i) && !arrived {
			return fmt.Errorf("demand %d: the steps do not leave it on its result alone", i)
		}
	}
	return nil
}

func (v *verifier) setUp(step Step) error {
	demand := &v.p.Demands[step.Demand]
	switch {
	case !step.Temporary && !slices.Equal(step.Path, v.s.Results[step.Demand].Path):
		return errors.New("the path is neither its result nor temporary")
	case step.Temporary && (!v.p.Detours || len(demand.Current) == 0):
		return errors.New("it may not take a temporary path")
	}
	if err := v.before.Occupy(step.Path); err != nil || !step.Temporary {
		return err
	}
	result := rwa.ResultOf(v.others, &demand.Request, step.Path)
	result.Unavoided = true
	return v.lightpath(step.Demand, &result)
}

// takeDown returns what is left of a demand's paths.
func (v *verifier) takeDown(step Step, lit []Step) ([]Step, error) {
	demand := &v.p.Demands[step.Demand]
	at := slices.IndexFunc(lit, func(s Step) bool { return s.Temporary == step.Temporary && slices.Equal(s.Path, step.Path) })
	switch {
	case at < 0:
		return nil, errors.New("the path to take down is not one that it has")
	case lit[at].Setup && !step.Temporary:
		return nil, errors.New("its result is taken down")
	case demand.MakeBeforeBreak && len(lit) == 1:
		return nil, errors.New("its only path is taken down, against make-before-break")
	}
	return slices.Delete(lit, at, at+1), v.before.Release(step.Path)
}
