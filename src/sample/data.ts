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

// A made-up cinema shop. Phone numbers from 555-0100 to 555-0199 are set aside for fiction.

const PRODUCTS: [string, string, string, string, number, string][] = [
  ['POP-S', 'Popcorn, small', '4.50', '0.62', 400, 'Concessions'],
  ['POP-L', 'Popcorn, large', '7.50', '1.05', 350, 'Concessions'],
  ['POP-CAR', 'Caramel popcorn', '8.25', '1.80', 120, 'Concessions'],
  ['NACHO', 'Nachos with jalapeños', '6.75', '1.95', 90, 'Concessions'],
  ['LEMON', 'Lemonade', '3.95', '0.48', 260, 'Concessions'],
  ['CAFE', 'Café crème', '3.50', '0.55', 500, 'Concessions'],
  ['TEE-M', 'Marquee T-shirt, medium', '24.00', '8.40', 35, 'Merchandise'],
  ['TEE-L', 'Marquee T-shirt, large', '24.00', '8.40', 0, 'Merchandise'],
  ['MUG', 'Enamel mug', '14.99', '4.10', 48, 'Merchandise'],
  ['TOTE', 'Canvas tote bag', '18.00', '5.25', 22, 'Merchandise'],
  ['POSTER', 'Opening night poster', '19.99', '3.30', 64, 'Merchandise'],
  ['PIN', 'Film reel pin', '6.00', '0.90', 210, 'Merchandise'],
  ['GIFT-25', 'Gift card', '25.00', '0.35', 1000, 'Tickets'],
  ['PASS-10', 'Ten-film pass', '89.00', '41.00', 150, 'Tickets'],
  ['PASS-YR', 'Annual pass', '299.00', '140.00', 40, 'Tickets'],
];

export const sampleProducts: Values[] = PRODUCTS.map(([sku, name, price, actualCost, stock, category]) => ({
  sku,
  name,
  price,
  actualCost,
  stock,
  category,
}));

const CUSTOMERS: [string | null, string | null, string | null, string[]][] = [
  [null, 'Ada', 'Quill', ['member', 'sci-fi']],
  [null, 'Bruno', 'Tidewater', ['member']],
  [null, 'Chloé', 'Marchetti', ['member', 'classics']],
  [null, 'Dev', 'Lanternby', ['sci-fi']],
  [null, 'Esi', 'Northgate', ['family']],
  [null, 'Farid', 'Oakhollow', ['member', 'family']],
  [null, 'Grace', "O'Reel", ['classics']],
  [null, 'Hiro', 'Winterbourne', []],
  ['Example Film Society', 'Inés', 'Valdemar', ['group', 'classics']],
  ['Sample Street School', 'Jonas', 'Birchwick', ['group', 'family']],
  ['Placeholder Catering', null, null, ['supplier']],
  ['Demo Drive-In', null, null, ['group']],
];

export const sampleCustomers: Values[] = CUSTOMERS.map(([company, firstName, lastName, tags], index) => ({
  company,
  firstName,
  lastName,
  tags,
  phone: `+14155550${101 + index}`,
  startDate: `2025-${String(index + 1).padStart(2, '0')}-15`,
}));
