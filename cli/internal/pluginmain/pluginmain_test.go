package pluginmain

import "testing"

func TestParse(t *testing.T) {
	type settings struct{ StepSize float64 }
	for text, want := range map[string]float64{"": 0, " \n": 0, `{"StepSize": 2} `: 2, `{"stepSize": 3}`: 3} {
		if got, err := parse[settings](text); err != nil || got.StepSize != want {
			t.Errorf("%q gave %+v, %v", text, got, err)
		}
	}
	for _, text := range []string{"StepSize=2", `{"Step": 2}`, `{"StepSize": "2"}`, `{} {"StepSize": 2}`} {
		if _, err := parse[settings](text); err == nil {
			t.Errorf("%q was accepted", text)
		}
	}
}
