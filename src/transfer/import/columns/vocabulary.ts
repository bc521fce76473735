// What other programs call a field, by the field's name here and the best first. A kind of one's own that uses these names gains them too.

const split = (lists: Record<string, string>): Map<string, string[]> =>
  new Map(Object.entries(lists).map(([name, list]) => [name, list.trim().split(/\s+/)]));

const PHONES = `mobile mobilephone mobilenumber mobilephonenumber mobileno cell cellphone cellnumber cellphonenumber smsnumber smsphone
  smsphonenumber sms msisdn handy mobil portable movil celular phone phonenumber phoneno phonevalue primaryphone mainphone telephone
  telephonenumber tel telefon telefono telefone contactnumber contactphone homephone businessphone workphone otherphone
  billingphone addressphone shippingphone`;

export const SYNONYMS = split({
  name: `name title posttitle displayname longdesc longdescription shrtdesc shortdesc nom nombre nome naam bezeichnung artikelname
    produktname product item food label description desc`,
  title: 'title name primarytitle seriestitle originaltitle movie film titel titre titulo',
  sku: `sku skucode codesku skuid sellersku stockcode productcode itemcode itemnumber itemno articlenumber articleno artikelnummer artnr partnumber
    partno productnumber code reference ref referencia productid itemid mpn model barcode ean upc gtin`,
  price: `price regularprice unitprice retailprice sellingprice salesprice salesunitprice listprice standardprice baseprice priceincltax pricetaxincluded
    priceexcltax pricetaxexcluded preis prix precio prezzo preco prijs saleprice rrp msrp`,
  actualCost:
    'cost costperitem costprice unitcost purchaseprice purchasesunitprice purchasecost costofgoods buyprice wholesaleprice einkaufspreis',
  currency: 'currency currencycode pricecurrency wahrung devise moneda',
  stock: `stock stockquantity stockqty stockonhand stocklevel unitsinstock inventoryqty inventoryquantity inventory quantityonhand qtyonhand
    onhand currentquantity currentstocklevel quantityavailable availablequantity quantity qty instock bestand lagerbestand`,
  description:
    'description longdescription body bodyhtml postcontent details shortdescription desc beschreibung descripcion',
  category:
    'category categoryname categories reportingcategory producttype foodgroup fdgrpdesc maincategory genre genres majorgenre department kategorie categorie categoria',
  director: 'director directors directorname directedby regisseur regie realisateur',
  releaseDate: 'releasedate released release releasedon datereleased datepublished premiere',
  runtimeMinutes: 'runtime runningtime duration length',
  rating: 'rating imdbrating averagerating voteaverage avgvote imdbscore userrating score',
  synopsis: 'synopsis overview plot plotsummary summary description storyline',
  code: 'code foodcode ndbno ndbnumber fdcid foodid barcode',
  calories: 'calories kcal kilocalories energykcal energkcal caloricvalue kalorien',
  protein: 'protein proteins eiweiss proteines',
  fat: 'fat fats lipid lipidfat lipids fett lipides',
  carbohydrate:
    'carbohydrate carbohydrates carbohydrt carbs carb carbo carbohydratebydifference kohlenhydrate glucides',
  firstName: 'firstname givenname first forename fname billingfirstname vorname prenom',
  lastName: 'lastname familyname surname last lname billinglastname nachname apellido apellidos',
  company: `company companyname organization organizationname organisation organisationname businessname business accountname
    addresscompany billingcompany firma entreprise societe empresa`,
  phone: PHONES,
  email: 'email emailaddress emailvalue primaryemail mail',
  tags: 'tags tag labels groupmembership groups categories keywords',
  startDate:
    'startdate customersince membersince since datejoined joined joindate signupdate dateregistered firstvisit',
  optedOut:
    'optedout optout smsoptout smsoptedout smsunsubscribed donottext donotsms donotcontact unsubscribed',
});

/** Headers that say the opposite of `optedOut`. */
export const CONSENTS =
  'acceptssmsmarketing acceptssms smsmarketingconsent smsmarketingstatus smssubscriptionstatus smsconsent smsoptin smssubscribed'.split(
    ' ',
  );
/** Headers that hold a first and a last name. */
export const FULL_NAMES = ['fullname', 'name', 'contactname', 'displayname', 'contact', 'customer'];

/** The spellings of the one unit that a built-in field is kept in. */
export const UNITS = split({
  calories: 'kcal cal',
  protein: 'g grams',
  fat: 'g grams',
  carbohydrate: 'g grams',
  runtimeMinutes: 'min mins minutes',
  rating: '10',
  price: 'each',
  actualCost: 'each',
  stock: 'units pcs',
});
/** A header with one of these holds another quantity than those fields do. */
export const OTHER_UNITS =
  'kj mg μg mcg kg oz lb % percent dv serving portion cents pence hours hrs h s sec seconds ms 5 stars'.split(
    ' ',
  );

/** Words that leave a header's meaning as it is. */
export const FILLERS =
  'product item variant customer contact default total tot in per 100g 100 required optional'.split(' ');
