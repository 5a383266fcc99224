package ldl
import "fmt"
var Last string
func (f *Factor) stat(){ fl:=0.0;up:=0; for _,p:=range f.panels{for j:=range p.width{fl+=float64((p.height-j)*(p.height-j))};up+=len(p.updates)}
 mixed:=0; if f.block!=nil{mixed=f.block.mixed.Cols}
 Last=fmt.Sprint("N ",len(f.node)," thin ",f.thin.columns(),"/",len(f.thin.entries),"/",len(f.thin.targets)," panels ",len(f.panels),"/",up," size ",len(f.Values)," Mflop ",int(fl/1e5)," mixed ",mixed)}
