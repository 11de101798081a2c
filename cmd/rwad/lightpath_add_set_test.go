package main

import "testing"

func TestASolutionIsReservedAsItIs(t *testing.T) {
	demands := writeFile(t, "id,from,to\nfirst,A,D\nsecond,B,C\n")
	for _, form := range []string{"--json", "--csv"} {
		address := serveKite(t)
		add := "lightpath add-set " + writeFile(t, invoke(t, "optimize --protect node "+form+" --demands "+demands, "--server", address).stdout)
		play(t, address,
			step{add + " --protect node --backup-channel sane", 2, "--backup-channel"},
			step{add + " --hold 25h", 2, "--hold: "},
			step{add + " --id s --protect node --label a=b", 0, "Set s: 2 lightpaths reserved."},
			step{add + " --id s --protect node --label a=b --json", 0, `{ "id": "s", "repeated": true, "total": 2,`},
			step{add + " --id t", 2, `nothing was reserved, because of lightpath "t/0"`},
			step{"lightpath get s/1", 0, "protection link, node diverse, any channel labels a=b demand=second"},
			step{"lightpath list", 0, "2 lightpaths at"},
		)
	}
}

func TestAlternativesAndDiversity(t *testing.T) {
	play(t, serveKite(t),
		step{"route A D --alternatives 2", 0, "Alternative 2: 2 hops, cost 40 (te)"},
		step{"route A D --alternatives 2 --json", 0, `"alternatives": [ { "found": true, "cost": 20,`},
		step{"route A D --alternatives 2 --protect link", 2, "--alternatives cannot go with --protect"},
		step{"route A D --diverse-from x", 2, `--diverse-from: there is no lightpath "x"`},
		step{"route A D --diversity node", 2, "--diversity needs --diverse-from"},
		step{"lightpath add A D --id x --metric latency", 0, "cost 100 (latency)"},
		step{"lightpath add A D --diverse-from x --diversity node,srlg", 0, "cost 40 (te)"},
		step{"route A D --max-latency-us 99", 1, "Blocked (no_route)"},
	)
	if got := invoke(t, "route Seattle Houston --diverse-from x"); got.status != 2 {
		t.Errorf("without a server: %+v", got)
	}
}
