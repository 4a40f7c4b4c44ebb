if (!has("plume.csv")) { exit }
eval canvas(900, 920)
set output "aquifer.png"
set multiplot

set lmargin at screen 0.09; set rmargin at screen 0.47
set bmargin at screen 0.06; set tmargin at screen 0.24
set xlabel "days" offset 0,0.5
set xtics 200
set title "concentration in the well" offset 0,-0.7
set yrange [0:*]
set ytics 0.002
plot "breakthrough.csv" using 1:2 with lines notitle
set lmargin at screen 0.55; set rmargin at screen 0.85
set title "where the solute is"
set ytics 5
set key at screen 0.99,0.24
set key samplen 1.5
plot for [k = 3:6] "breakthrough.csv" using 1:k with lines title columnheader(k)

unset xlabel
set yrange [*:*]
eval as_map
set cbrange [0:0.3]
set cbtics 0.1
set lmargin at screen 0.04; set rmargin at screen 0.89
# The clay and the well of aquifer.c.
do for [i = 1:2] {
    set object i rectangle from word("0 90", i),16 to word("70 160", i),22 front \
        fillcolor rgb "#8c564b" fillstyle transparent solid 0.35 noborder
}
set arrow 1 from 130,40 to 130,12 nohead front linecolor rgb "#666666"
set arrow 2 from 130,12 to 130,4 nohead front linewidth 5 linecolor rgb "#d55e00"
set label 1 "sand" at 145,31 front
set label 2 "clay" at 145,19 front
set label 3 "gravel" at 145,8 front
do for [k = 3:5] {
    set tmargin at screen 0.97 - 0.235 * (k - 3)
    set bmargin at screen 0.765 - 0.235 * (k - 3)
    if (k == 5) { set colorbox vertical user origin 0.915,0.4 size 0.018,0.46 }
    set title heading("plume.csv", k)
    splot "plume.csv" using 1:2:k with pm3d
}
unset multiplot
