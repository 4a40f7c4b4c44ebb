if (!has("convection.csv")) { exit }
eval canvas(1000, 440)
set output "convection.png"
set multiplot

set lmargin at screen 0.56; set rmargin at screen 0.97
set bmargin at screen 0.12; set tmargin at screen 0.92
set title "Nusselt number" offset 0,-0.7
set xlabel "t" offset 0,0.5
plot "nusselt.csv" using 1:2 with lines title "at the top", \
     4.884409 with lines dashtype 2 linewidth 1 linecolor rgb "#333333" title "published"

unset xlabel
eval as_map
set palette defined (0 "#2166ac", 0.25 "#67a9cf", 0.5 "#f7f7f7", 0.75 "#ef8a62", 1 "#b2182b")
set cbrange [0:1]
set colorbox vertical user origin graph 1.04,0 size graph 0.045,1
set lmargin at screen 0.03; set rmargin at screen 0.41
set bmargin at screen 0.056
set title "temperature and streamlines"
set contour base
set cntrparam levels incremental -20,3,-2
set cntrlabel onecolor
set pm3d explicit
splot "convection.csv" using 1:2:3 with pm3d nocontours, \
      "" using 1:2:4 with lines nosurface linewidth 1 linecolor rgb "#333333"
unset multiplot
