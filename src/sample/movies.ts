import type { Values } from '../model/kind.js';

// The ratings are made up, to give filters and sorting something to work on.
// biome-ignore format: one film to a line.
const MOVIES: [string, string, string, number, number, string, string][] = [
  ['Star Wars', 'George Lucas', '1977-05-25', 121, 9, 'Science Fiction', 'A farm boy joins a rebellion in space.'],
  ['The Empire Strikes Back', 'Irvin Kershner', '1980-05-21', 124, 9, 'Science Fiction', 'The rebels scatter.'],
  ['Return of the Jedi', 'Richard Marquand', '1983-05-25', 131, 8, 'Science Fiction', 'A son faces his father.'],
  ['Willow', 'Ron Howard', '1988-05-20', 126, 7, 'Fantasy', 'A farmer guards a baby from a queen.'],
  ['American Graffiti', 'George Lucas', '1973-08-11', 110, 7.5, 'Comedy', 'One last night of cruising.'],
  ['Raiders of the Lost Ark', 'Steven Spielberg', '1981-06-12', 115, 8.5, 'Adventure', 'A race for a relic.'],
  ['Jaws', 'Steven Spielberg', '1975-06-20', 124, 8, 'Thriller', 'A shark ruins the summer season.'],
  ['Jurassic Park', 'Steven Spielberg', '1993-06-11', 127, 8, 'Adventure', 'The exhibits get out.'],
  ['Alien', 'Ridley Scott', '1979-05-25', 117, 8.5, 'Science Fiction', 'A freighter gains a passenger.'],
  ['Blade Runner', 'Ridley Scott', '1982-06-25', 117, 8, 'Science Fiction', 'A detective hunts androids.'],
  ['Back to the Future', 'Robert Zemeckis', '1985-07-03', 116, 8.5, 'Comedy', 'A teenager lands in 1955.'],
  ['The Princess Bride', 'Rob Reiner', '1987-09-25', 98, 8, 'Fantasy', 'A farmhand returns for his love.'],
  ['Labyrinth', 'Jim Henson', '1986-06-27', 101, 7.5, 'Fantasy', 'A girl has 13 hours to solve a maze.'],
  ['Casablanca', 'Michael Curtiz', '1942-11-26', 102, 9, 'Drama', 'An old flame walks into a wartime bar.'],
  ['Citizen Kane', 'Orson Welles', '1941-05-01', 119, 8.5, 'Drama', "A reporter traces a tycoon's last word."],
  ['Vertigo', 'Alfred Hitchcock', '1958-05-09', 128, 8.5, 'Thriller', 'A detective falls for his quarry.'],
  ['Psycho', 'Alfred Hitchcock', '1960-06-16', 109, 8.5, 'Thriller', 'A thief picks the wrong motel.'],
  ['Seven Samurai', 'Akira Kurosawa', '1954-04-26', 207, 9, 'Adventure', 'A village hires its defenders.'],
  ['2001: A Space Odyssey', 'Stanley Kubrick', '1968-04-02', 149, 8.5, 'Science Fiction', 'A trip to Jupiter.'],
  ['The Godfather', 'Francis Ford Coppola', '1972-03-24', 175, 9.5, 'Drama', 'A son inherits the business.'],
  ['Amélie', 'Jean-Pierre Jeunet', '2001-04-25', 122, 8.5, 'Comedy', 'A shy waitress meddles kindly.'],
  ['Spirited Away', 'Hayao Miyazaki', '2001-07-20', 125, 9, 'Animation', 'A girl works in a bathhouse for gods.'],
  ['My Neighbor Totoro', 'Hayao Miyazaki', '1988-04-16', 86, 8.5, 'Animation', 'Sisters meet a forest spirit.'],
  ['Toy Story', 'John Lasseter', '1995-11-22', 81, 8.5, 'Animation', 'A cowboy doll meets his rival.'],
  ['WALL·E', 'Andrew Stanton', '2008-06-27', 98, 8.5, 'Animation', 'A trash robot follows his heart.'],
  ['The Matrix', 'Lana and Lilly Wachowski', '1999-03-31', 136, 8.5, 'Science Fiction', 'A hacker wakes up.'],
  ['Groundhog Day', 'Harold Ramis', '1993-02-12', 101, 8, 'Comedy', 'A weatherman repeats one day.'],
  ['Fargo', 'Joel Coen', '1996-03-08', 98, 8, 'Thriller', 'A kidnapping goes wrong in the snow.'],
  ["Pan's Labyrinth", 'Guillermo del Toro', '2006-10-11', 119, 8, 'Fantasy', 'A faun sets a girl three tasks.'],
  ['Parasite', 'Bong Joon Ho', '2019-05-30', 132, 8.5, 'Thriller', 'One family moves in on another.'],
  ['Lady Bird', 'Greta Gerwig', '2017-11-03', 94, 7.5, 'Drama', 'A senior plots her way out of town.'],
  ['The Piano', 'Jane Campion', '1993-05-19', 121, 7.5, 'Drama', 'A mute bride bargains for her piano.'],
  ['Arrival', 'Denis Villeneuve', '2016-11-11', 116, 8, 'Science Fiction', 'A linguist greets the visitors.'],
  ['Mad Max: Fury Road', 'George Miller', '2015-05-15', 120, 8, 'Adventure', 'A desert chase, there and back.'],
  ['Moonlight', 'Barry Jenkins', '2016-10-21', 111, 7.5, 'Drama', 'Three ages of one life in Miami.'],
  ['Some Like It Hot', 'Billy Wilder', '1959-03-29', 121, 8, 'Comedy', "Two musicians hide in a women's band."],
];

export const sampleMovies: Values[] = MOVIES.map(
  ([title, director, releaseDate, runtimeMinutes, rating, category, synopsis]) => ({
    title,
    director,
    releaseDate,
    runtimeMinutes,
    rating,
    category,
    synopsis,
  }),
);
