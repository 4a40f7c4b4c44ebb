# Settings that all the pictures share. They are drawn in the folder that holds the data.
set encoding utf8
set datafile separator comma
set datafile columnheaders

canvas(width, height) = sprintf("set terminal pngcairo size %d,%d font 'DejaVu Sans,11'", \
                                width, height)
has(file) = system("[ -s '".file."' ] && echo 1 || echo 0") + 0
heading(file, number) = system(sprintf("head -n 1 '%s' | cut -d, -f%d", file, number))

colours = "#0072b2 #d55e00 #009e73 #cc79a7 #e69f00 #56b4e9 #333333 #8c564b"
do for [i = 1:8] { set linetype i linecolor rgb word(colours, i) linewidth 2 }
set border linecolor rgb "#666666"
set tics nomirror textcolor rgb "#333333"
set key noenhanced
set title noenhanced
set palette defined (0 "#fcfbf2", 1 "#d5efb3", 2 "#73c8bd", 3 "#2498c1", 4 "#234da0", 5 "#081d58")

# Maps of a field, without axes.
as_map = "set view map; unset key; unset xtics; unset ytics; unset colorbox; set autoscale fix; \
          set pm3d interpolate 2,2 corners2color mean"
colour_bar = "set colorbox vertical user origin 0.925,0.2 size 0.018,0.6"
