package sysmem

import "testing"

func TestThePaceCostsAtMostTheSlack(t *testing.T) {
	for live := uint64(1); live < 1<<45; live += live/3 + 1 {
		if extra := growthAt(live) - usualGrowth; extra < 0 || uint64(extra)*live > 100*slack {
			t.Fatalf("with %d bytes alive the heap may grow by %d%% more than usual", live, extra)
		}
	}
	if small, large := growthAt(0), growthAt(1<<30); small != mostGrowth || large != usualGrowth {
		t.Errorf("an empty heap may grow by %d%%, and a large one by %d%%", small, large)
	}
}
